"""Every way of saving a text table gives its clean twin, or a message that names the cause."""

import gzip
import unicodedata
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pybiplot as pb
from pybiplot._files import limits

NAMES = ["site", "depth", "count", "land use", "grazed", "visited"]
CELLS = [
    ["Åby", "2.8", "4", "Hay", "true", "2020-03-04"],
    ["Brø", "1003.5", "12", "None", "false", "2020-03-15"],
    ["Cley", "", "0", "Hay", "true", "2020-11-02"],
    ["Dún", "-6.25", "1500", "Wet pasture", "false", "2021-01-23"],
]
TWIN = pd.DataFrame(
    {
        "site": ["Åby", "Brø", "Cley", "Dún"],
        "depth": [2.8, 1003.5, np.nan, -6.25],
        "count": [4, 12, 0, 1500],
        "land use": ["Hay", "None", "Hay", "Wet pasture"],
        "grazed": [True, False, True, False],
        "visited": pd.to_datetime(["2020-03-04", "2020-03-15", "2020-11-02", "2021-01-23"]),
    }
)


def table(separator=",", end="\n", cell="{}", **columns):
    """The table as text, with some columns spelled another way."""
    rows = [list(row) for row in CELLS]
    for name, cells in columns.items():
        for row, text in zip(rows, cells, strict=True):
            row[NAMES.index(name)] = text
    return "".join(separator.join(map(cell.format, row)) + end for row in [NAMES, *rows])


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return pb.read_table(tmp_path / name, **options)

    return save_and_read


def dates(pattern):
    return table(cell='"{}"', visited=[pattern.format(day) for day in TWIN["visited"]])


FORMS = {
    "clean": table(),
    "byte-order mark": table().encode("utf-8-sig"),
    "UTF-16": table().encode("utf-16"),
    "UTF-16 with tabs": table("\t", "\r\n").encode("utf-16"),
    "UTF-16 LE, unmarked": table().encode("utf-16-le"),
    "UTF-16 BE, unmarked": table().encode("utf-16-be"),
    "UTF-32": table().encode("utf-32"),
    "decomposed accents": unicodedata.normalize("NFD", table()),
    "gzip": gzip.compress(table().encode(), mtime=0),
    "tabs": table("\t"),
    "bars": table("|"),
    "semicolons": table(";"),
    "stated separator": "sep=;\n" + table(";"),
    "decimal commas": table(";", depth=["2,8", "1003,5", "", "-6,25"]),
    "thousands commas": table(
        depth=["2.8", '"1,003.5"', "", "-6.25"], count=["4", "12", "0", '"1,500"']
    ),
    "thousands points": table(
        ";", depth=["2,8", "1.003,5", "", "-6,25"], count=["4", "12", "0", "1.500"]
    ),
    "thousands spaces": table(
        ";", depth=["2,8", "1\u00a0003,5", "", "-6,25"], count=["4", "12", "0", "1 500"]
    ),
    "thousands apostrophes": table(";", count=["4", "12", "0", "1'500"]),
    "exponents and signs": table(depth=["+2.8", "1.0035E3", "", "−6.25"]),
    "currency": table(depth=["$2.8", '"$1,003.50"', "", "-$6.25"]),
    "percentages": table(count=["4%", "12%", "0%", "1500 %"]),
    "CRLF": table(end="\r\n"),
    "CR": table(end="\r"),
    "no last line end": table().rstrip(),
    "padded cells": table(cell="  {}\u00a0 "),
    "quoted cells": table(cell='"{}"'),
    "padded quoted cells": table(cell=' "{}" '),
    "empty rows": "\n" + table(end="\n\n   \n,,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in table(",,").splitlines()),
    "separator after rows only": table().replace("\n", ",\n").replace(",\n", "\n", 1),
    **{
        f"missing as {gap}": table(depth=["2.8", "1003.5", gap, "-6.25"])
        for gap in ("NA", "N/A", "n/a", "NaN", "null", "NULL", "#N/A", "#DIV/0!", ".", " ")
    },
    **{
        f"booleans as {yes}": table(grazed=[yes, no, yes, no])
        for yes, no in (
            ("TRUE", "FALSE"),
            ("T", "F"),
            ("Yes", "no"),
            ("Y", "N"),
            ("WAHR", "FALSCH"),
        )
    },
    "day first": dates("{:%d/%m/%Y}"),
    "month first": dates("{0.month}/{0.day}/{0.year}"),
    "short years": dates("{:%m/%d/%y}"),
    "dotted dates": dates("{:%d.%m.%Y}"),
    "year first": dates("{:%Y/%m/%d}"),
    "month names": dates("{:%d-%b-%y}"),
    "month name first": dates("{:%B %d, %Y}"),
    "midnight": dates("{:%Y-%m-%dT%H:%M:%S}"),
    "midnight in words": dates("{:%m/%d/%Y 12:00 AM}"),
}
FORMS_WITH_A_WARNING = {
    "Windows code page": (table().encode("cp1252"), "read as cp1252, which gives 'Åby'"),
    "title": ("Dune survey, 2020\n\n" + table(), "line 3.*'Dune survey 2020'"),
    "padded title": ("Dune survey;;;;;\n" + table(";"), "line 2"),
    "comments": ("# a, b, c, d, e, f, g\n# made today\n" + table(), "line 3"),
    "export details": ("Exported,2024-01-01\nRows,4\n" + table(), "line 3"),
    "groups of columns": (",Soil,,Use,,\n" + table(), "line 2"),
    "repeated groups": ("Where,Soil,Soil,Use,Use,Use\n" + table(), "line 2"),
    "dash": (table(depth=["2.8", "1003.5", "-", "-6.25"]), "'-' was read as missing in 'depth'"),
    "quoted decimal commas": (
        table(depth=['"2,8"', '"1003,5"', "", '"-6,25"']),
        "Commas were read as decimal marks",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_gives_its_clean_twin(read, form):
    assert_frame_equal(read(FORMS[form]), TWIN)


@pytest.mark.parametrize("form", FORMS_WITH_A_WARNING)
def test_a_guess_gives_the_twin_and_one_warning(read, form):
    content, message = FORMS_WITH_A_WARNING[form]
    with pytest.warns(pb.DataWarning, match=message) as caught:
        assert_frame_equal(read(content), TWIN)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("encoding", "words"),
    [("cp1251", ["Москва", "Новгород", "Самара"]), ("cp932", ["東京の牧場", "さくら", "カタカナ"])],
)
def test_other_code_pages(read, encoding, words):
    content = "".join(f"{word},{n}\n" for n, word in zip("x12", words, strict=True)).encode(
        encoding
    )
    with pytest.warns(pb.DataWarning, match="not UTF-8"):
        guessed = read(content)
    for frame in (guessed, read(content, encoding=encoding)):
        assert [frame.columns[0], *frame.iloc[:, 0]] == words


@pytest.mark.parametrize(
    "content",
    [
        '"","x","y"\n"NA",1.5,"u"\n"b",2,"v"\n',  # write.csv
        '"";"x";"y"\n"NA";1,5;"u"\n"b";2;"v"\n',  # write.csv2
        '"x" "y"\n"NA" 1.5 "u"\n"b" 2 "v"\n',  # write.table
        "x\ty\nNA\t1.5\tu\nb\t2\tv\n",
        "      x y\nNA  1.5 u\nb     2 v\n",  # print
    ],
)
def test_row_labels_as_r_writes_them(read, content):
    expected = pd.DataFrame({"x": [1.5, 2], "y": ["u", "v"]}, index=["NA", "b"])
    assert_frame_equal(read(content, "table.txt"), expected)


def test_choosing_row_labels(read):
    assert read(",x\n7,1\n9,2\n").index.tolist() == [7, 9]
    assert read(",x\n7,1\n9,2\n", index=False).columns.tolist() == ["column 1", "x"]
    assert read("x,id\n1,1.10\n2,1.1\n", index="id").index.tolist() == ["1.10", "1.1"]
    distances = read(",1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n")
    assert distances.index.equals(distances.columns)


@pytest.mark.parametrize("name", pb.datasets.catalog()["name"])
def test_bundled_tables_read_as_pandas_reads_them(name):
    path = pb.datasets._FOLDER / f"{name}.csv"
    assert_frame_equal(pb.read_table(path), pd.read_csv(path))


def test_levels_that_look_like_something_else(read):
    frame = read("use,sex,sign,plot,na\nNone,F,-,1.2.10,Na\nHay,F,+,1.2.11,K\nNA,F,-,1.3.10,Ca\n")
    assert frame.iloc[0].tolist() == ["None", "F", "-", "1.2.10", "Na"]
    assert frame["use"].isna().tolist() == [False, False, True]


def test_na_among_codes(read):
    content = "country,x\nNA,1\nZA,NA\nBW,-999.00\n"
    with pytest.warns(pb.DataWarning, match=r"'NA' in column 'country'.*missing_values"):
        assert read(content)["country"].isna().sum() == 1
    frame = read(content, missing_values=[-999])
    assert frame["country"].tolist() == ["NA", "ZA", "BW"]
    assert frame["x"].isna().tolist() == [False, True, True]


def test_categorical_columns(read):
    frame = read("a,b,c\n10,007,None\n2,07,1\nNA,7,2\n", categorical=["a", "b", "c"])
    levels = [frame[name].cat.categories.tolist() for name in "abc"]
    assert levels == [[2, 10], ["007", "07", "7"], ["1", "2", "None"]]


def test_no_digit_is_lost(read):
    frame = read("a,b,c\n9007199254740993,0.1234567890123456789,yes\nNA,1e-320,\n3,1,no\n")
    assert frame["a"][0] == 2**53 + 1
    assert frame["b"].tolist() == [0.1234567890123456789, 1e-320, 1]
    assert frame["c"].tolist() == [True, pd.NA, False]


def test_times_and_zones(read):
    frame = read("at,x\n2020-03-04T01:30:00+02:00,1\n2020-03-04 13:00Z,2\n,3\n")
    expected = pd.to_datetime(["2020-03-03 23:30", "2020-03-04 13:00", None], utc=True)
    assert frame["at"].tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("content", "message", "option", "first"),
    [
        ("x,y\n03/04/2020,1\n05/06/2020,2\n", "'03/04/2020'.*date_order", "dmy", "2020-04-03"),
        ("x,y\n03/04/2020,1\n05/06/2020,2\n", "day or the month first", "mdy", "2020-03-04"),
        ("x,y\n03/04/20,1\n05/06/20,2\n", "date_order", "ymd", "2003-04-20"),
    ],
)
def test_ambiguous_dates(read, content, message, option, first):
    with pytest.raises(pb.DataError, match=message):
        read(content)
    assert read(content, date_order=option)["x"][0] == pd.Timestamp(first)


def test_a_clear_column_settles_the_others(read):
    frame = read("a;b;c;d\n03/04/2020;25/04/2020;1.234;0,5\n05/06/2020;01/01/2020;5.678;1\n")
    assert frame.loc[0, ["a", "c"]].tolist() == [pd.Timestamp("2020-04-03"), 1234]


@pytest.mark.parametrize(
    ("content", "by_point", "by_comma"),
    [
        ("x;y\n1.234;a\n45.000;b\n", 1.234, 1234),
        ("x\ty\n1,234\ta\n45,000\tb\n", 1234, 1.234),
        ("x;y\n1,234;a\n45;b\n", 1234, 1.234),
        ("x\ty\n1.234\ta\n45\tb\n", 1.234, 1234),
        ("x;y\n1.5;1,5\n2;2\n", 1.5, "1.5"),
    ],
)
@pytest.mark.filterwarnings("ignore:Columns kept as text")
def test_ambiguous_numbers(read, content, by_point, by_comma):
    with pytest.raises(pb.DataError, match=r'decimal="[.,]".* or decimal='):
        read(content)
    assert [read(content, decimal=mark)["x"][0] for mark in ".,"] == [by_point, by_comma]


@pytest.mark.parametrize("content", ['x,y\n"1,688",a\n326,b\n', "x;y\n1.688;a\n326;b\n"])
def test_counts_with_thousands_separators(read, content):
    with pytest.warns(pb.DataWarning, match="thousands separator.*decimal="):
        assert read(content)["x"].tolist() == [1688, 326]


@pytest.mark.parametrize(
    ("content", "message", "options", "shape"),
    [
        (
            "a,b\n1,x\n2\n3,y\n4,z,9\n",
            r"Line 3 has 1 cell.*\[3, 5\]",
            {"skip_lines": [3, 5]},
            (2, 2),
        ),
        ('a,b\n1,"x\ny"\n\n2,u,v\n3,w\n', "Line 5 has 3 cells", {"skip_lines": [5]}, (2, 2)),
        ("a,b\n" + "1,2\n" * 500 + "3\n", "Line 502 has", {"skip_lines": [502]}, (500, 2)),
        ('a,b\n1,x\n2,"y\n3,z\n', "Line 3 opens a quote", {"skip_lines": [3]}, (2, 2)),
        ("a,b\ncm,kg\n1,2\n3,4\n", r"'cm', 'kg'.*skip_lines=\[2\]", {"skip_lines": [2]}, (2, 2)),
        ("s,a,b\n,-,-\nu,1,2\nv,3,4\n", r"skip_lines=\[2\]", {"skip_lines": [2]}, (2, 3)),
        ("5.1,3.5,u\n4.9,3,v\n", "looks like data.*header=False", {"header": False}, (2, 3)),
        ("s,9,3\nu,1,2\nv,3,4\n", "header=True", {"header": True}, (2, 3)),
        ("x\n1,5\n2,5\n3\n", "one column.*separator", {"separator": ";"}, (3, 1)),
        ("a,a\n1,2\n", "repeated: 'a'", {"header": False, "skip_lines": [1]}, (1, 2)),
        ("é,é,b\n1,2,".encode() + b"\xe9", "Line 2 .* 0xE9.*encoding=", None, None),
        ("a,b\n1,5,2,5\n3,5,1,5\n", "Line 2", None, None),
        ("", "empty", None, None),
        ("a,b\n", "no rows", None, None),
        ('[{"a": 1, "b": 2}]', "JSON", None, None),
        ("<html><table>", "web page", None, None),
        (bytes(range(256)), "not text", None, None),
        (gzip.compress(b"a,b\n1,2\n" * 9, mtime=0)[:-9], "damaged", None, None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_names_the_cause_and_its_option_works(read, content, message, options, shape):
    with pytest.raises(pb.DataError, match=f"Cannot read .*table.csv.*{message}"):
        read(content)
    if options:
        assert read(content, **options).shape == shape


@pytest.mark.parametrize(
    ("content", "message", "shape"),
    [
        ("s,x\na,1\nb,<0.1\nc,3\n", "'x' is mostly numbers, but line 3 holds '<0.1'", (3, 2)),
        ("s,x\na,2020-01-01\nb,2020-02-31\nc,2020-03-01\n", "mostly dates.*line 3", (3, 2)),
        ("s,x\na,01\nb,02\n", "leading zeros", (2, 2)),
        ("s,x\na,$1\nb,€2\n", "not all written one way", (2, 2)),
        ("s,x\na,1\nb,2\nTotal,3\n", r"'Total'.*skip_lines=\[4\]", (3, 2)),
        ("s,x,y\na,1,2\nb,2,1\nSource: a book,,\n", "footnote", (3, 3)),
        ("s,,y\na,1,2\nb,2,1\n", "were called 'column 2'", (2, 3)),
        ('x,s\n1,a\n2,"\n3,"\n4,b\n', "Quotes join lines 3 to 4", (3, 2)),
        ("x,s\n12,5,a\n3,25,b\n", "one cell more than the header", (2, 2)),
        ("1,2,3\n4,5,6\n7,8,9\n", "taken as column names", (2, 3)),
        ("Opinions\n\na,b,c\nu,v,w\nv,w,u\n", "line 3", (2, 3)),
    ],
)
def test_a_doubt_gets_a_warning_and_costs_no_row(read, content, message, shape):
    with pytest.warns(pb.DataWarning, match=message):
        assert read(content).shape == shape


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("site,1990,2005\na,1,2\nb,3,4\n", ["site", "1990", "2005"]),
        ("land use\nWet hay\nDry hay\n", ["land use"]),
        ("depth, cm;mass, g\n1,5;2,5\n3,5;1,5\n", ["depth, cm", "mass, g"]),
        ("#OTU ID\ts1\ts2\nx\t1\t2\ny\t0\t4\n", ["#OTU ID", "s1", "s2"]),
        ('"first\nname",PAR1\nu,1\nv,2\n', ["first name", "PAR1"]),
        ("s,a,b\n\nu,1,2\nv,3,4\n", ["s", "a", "b"]),
        (f"a,b\n1,{'x' * 200_000}\n", ["a", "b"]),
    ],
    ids=range(7),
)
def test_unusual_headers(read, content, names):
    assert read(content).columns.tolist() == names


@pytest.mark.parametrize(
    "options",
    [
        {"header": 0},
        {"decimal": ";"},
        {"separator": ",,"},
        {"encoding": "rot13"},
        {"date_order": "iso"},
        {"skip_lines": 2},
        {"skip_lines": [0]},
        {"sheet": "a"},
        {"index": "z"},
        {"categorical": ["z"]},
    ],
    ids=str,
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(pb.DataError, match=next(iter(options))):
        read(table(), **options)


def test_what_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        pb.read_table(tmp_path / "absent.csv")
    with pytest.raises(pb.DataError, match="folder"):
        pb.read_table(tmp_path)
    with pytest.raises(pb.DataError, match="file name"):
        pb.read_table(TWIN)


def test_the_size_limit(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as hollow:
        hollow.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(pb.DataError, match="limit of 2 GB"):
        pb.read_table(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    packed = gzip.compress(b"a,b\n" * 200)
    for content in (gzip.compress(b"a,b\n" * 1000), packed + packed):
        with pytest.raises(pb.DataError, match="limit"):
            read(content)
    monkeypatch.setattr(limits, "MOST_CELLS", 10)
    with pytest.raises(pb.DataError, match="4 rows and 6 columns"):
        read(table())


PIECES = [
    *(bytes([byte]) for byte in b',,,;;\t\n\n\n\r ""#.-/%0119aE\0\xe9'),
    *(b"NA", b"1,234", b"1.5", b"03/04/20", b"0001-01-01", b"9999-12-31 25:00", b"true", b"Total"),
    *(b"9" * 20, b"1e999", b"sep=", b"\xef\xbb\xbf", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04"),
    *(text.encode() for text in ("²", "１", "\u00a0", "\u200b", "\u2028", "ı", "€")),
]
SCRAPS = st.lists(st.sampled_from(PIECES), max_size=40).map(b"".join)


@st.composite
def damaged_tables(draw):
    content = draw(st.sampled_from(list(FORMS.values())))
    content = content.encode() if isinstance(content, str) else content
    start = draw(st.integers(0, len(content)))
    return content[:start] + draw(SCRAPS)[:8] + content[start + draw(st.integers(0, 8)) :]


@settings(max_examples=5 * settings().max_examples)
@given(st.binary(max_size=60) | SCRAPS | damaged_tables(), st.sampled_from(["t.csv", "t.txt"]))
def test_any_bytes_give_a_frame_or_a_data_error(read, content, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pb.DataWarning)
        try:
            frame = read(content, name)
        except pb.DataError as error:
            assert name in str(error)
        else:
            assert len(frame) and frame.columns.is_unique


@given(st.lists(st.floats(-1e12, 1e12).map(lambda x: round(x, 2)), min_size=1), st.booleans())
def test_formatted_numbers_come_back(read, numbers, european):
    text = "x;y\n" + "".join(f"{number:,.2f};a\n" for number in numbers)
    swapped = text.translate(str.maketrans(".,", ",.")) if european else text
    assert read(swapped)["x"].tolist() == numbers
