"""Files as survey programs, laboratories and statistics packages save them."""

import bz2
import datetime
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import pybiplot as pb
from pybiplot._files import limits

PLAIN = b"site,ph\nA,6.5\nB,7.25\nC,5\n"


@pytest.fixture
def read(tmp_path):
    def reader(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pb.read_table(path, **options)

    return reader


def warns(text):
    return pytest.warns(pb.DataWarning, match=text)


def workbook(*rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def tarred(data):
    stream, member = io.BytesIO(), tarfile.TarInfo("folder/table.csv")
    member.size = len(data)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
@pytest.mark.parametrize(
    "beside", [("2,5", "3,75", "1,5"), ("1,2", "1,3,4", "2"), ("1.234,5",) * 3]
)
@pytest.mark.parametrize("decimal", [None, ","])
def test_a_numeric_cell_keeps_its_value(read, beside, decimal):
    numbers = [1.234, 2.345, 12.001]
    data = workbook(["x", "y"], *zip(numbers, beside, strict=True))
    assert read(data, "a.xlsx", decimal=decimal)["x"].tolist() == numbers


def test_labels_keep_their_spelling(read):
    text = ",q,x\n10317.000012300,1.1,1\n10317.0000123,1.10,2\n7.5,1.2,4\n"
    frame = read(text, categorical=["q"])
    assert frame["q"].tolist() == ["1.1", "1.10", "1.2"]
    assert frame.index.tolist() == ["10317.000012300", "10317.0000123", "7.5"]


def test_a_guess_about_one_column_changes_no_other(read):
    with warns("kept as text"):
        frame = read('x,picks\n1.234,"1,2"\n2.345,"3,4"\n3.456,"1,4"\n')
    assert frame["x"].tolist() == [1.234, 2.345, 3.456]


def test_a_file_that_is_all_in_decimal_commas(read):
    with warns("Commas were read as decimal marks"):
        frame = read('depth,count\n"2,85",3\n"14,05",1.200\n"-3,5",0\n')
    assert frame.to_dict("list") == {"depth": [2.85, 14.05, -3.5], "count": [3, 1200, 0]}


def test_spss_codes_dates_and_durations(tmp_path):
    path, day = tmp_path / "a.sav", 86_400
    start = (datetime.date(2020, 3, 1) - datetime.date(1582, 10, 14)).days * day
    columns = {
        "item": [1, 2, 3, 4, 5],
        "age": [30, 99, 41, 52, 63],
        "month": [start] * 5,
        "far": [start + 1_000 * 366 * day] * 5,
        "spent": [90_000] * 5,
    }
    pyreadstat.write_sav(
        pd.DataFrame(columns, dtype=float),
        path,
        variable_value_labels={"item": dict(enumerate("abcde", 1))},
        missing_ranges={"item": [3]},
        variable_measure={"item": "ordinal"},
        variable_format={"month": "MOYR8", "far": "DATE11", "spent": "TIME8"},
    )
    frame = pb.read_table(path, missing_values=[99])
    assert frame["item"].cat.categories.tolist() == list("abde") and frame["item"].isna()[2]
    assert frame["age"].isna().tolist() == [False, True, False, False, False]
    assert frame["month"][0] == pd.Timestamp("2020-03-01") and frame["far"][0].year == 3022
    assert frame["spent"][0] == pd.Timedelta(hours=25)


def test_a_sheet_s_durations_pass_a_day(read):
    spans = [datetime.timedelta(hours=hours) for hours in (1, 25, 50.5)]
    assert read(workbook(["x", "t"], *enumerate(spans)), "a.xlsx")["t"].tolist() == spans


def test_old_stata_files_in_utf8(tmp_path):
    stream = io.BytesIO()
    pd.DataFrame({"town": ["Ã©vry", "Lyon"]}).to_stata(stream, version=117, write_index=False)
    (tmp_path / "a.dta").write_bytes(stream.getvalue())
    assert pb.read_table(tmp_path / "a.dta")["town"].tolist() == ["évry", "Lyon"]


@pytest.mark.parametrize(
    "text", ["p,x,s\ne,x,s\np,b,y\ne,x,y\n", "red\nblue\nred\n", ",5.1,3\n2,4.9,3.5\n3,4.7,3.2\n"]
)
def test_a_first_row_of_data_is_not_lost_in_silence(read, text):
    with warns("header="):
        read(text)
    assert len(read(text, header=False, index=False)) == text.count("\n")


def test_qualtrics(read):
    names = 'StartDate,ResponseId,Q1,Q2\nStart Date,Response ID,How old?,"Like it,\nor not?"\n'
    ids = ",".join(f'"{{""ImportId"":""{name}""}}"' for name in "abcd") + "\n"
    rows = "2024-01-02 10:00:00,R_1,34,Agree\n2024-01-03 11:00:00,R_2,51,Disagree\n"
    for text in (names + ids + rows, names + rows):
        frame = read(text)
        assert frame["Q1"].tolist() == [34, 51] and frame["StartDate"].dtype.kind == "M"


def test_surveymonkey(read):
    frame = read(
        "Respondent ID,Age?,Which media?,,Rate us\n,Open-Ended Response,TV,Radio,Response\n"
        "101,34,TV,,Good\n102,51,,Radio,Poor\n"
    )
    assert list(frame)[1:] == ["Age?", "Which media? - TV", "Which media? - Radio", "Rate us"]
    assert frame["Age?"].tolist() == [34, 51]


@pytest.mark.parametrize("stamp", ["2024/03/{} 1:05:09 PM GMT+1", "3/{}/2024 12:05:09"])
def test_google_forms(read, stamp):
    rows = "".join(f"{stamp.format(day)},{day},no\n" for day in (14, 15))
    frame = read("Timestamp,Why?,Why?\n" + rows)
    assert list(frame) == ["Timestamp", "Why?", "Why? (2)"]
    assert frame["Timestamp"][0].tz_localize(None) == pd.Timestamp("2024-03-14 12:05:09")


def test_a_form_s_stamps_do_not_stop_the_reading(read):
    with warns("date_order"):
        frame = read("Timestamp,Age\n3/4/2024 12:05:09,30\n3/5/2024 9:00:00,41\n")
    assert frame["Age"].tolist() == [30, 41]


def test_qiime(read):
    frame = read(
        "sample-id\tplot\tph\n#q2:types\tcategorical\tnumeric\n# a remark\n"
        "1.10\t1\t6.5\n1.1\t2\t7\n",
        "a.tsv",
    )
    assert frame["sample-id"].tolist() == ["1.10", "1.1"] and frame["ph"].tolist() == [6.5, 7]
    assert frame["plot"].dtype == "category"
    table = read(
        "# Constructed from biom file\n#OTU ID\tS1\tS2\na1\t0.0\t3.0\nb2\t5.0\t1.0\n", "a.tsv"
    )
    assert table["S1"].tolist() == [0, 5]


def test_mothur(read):
    head = "label\tGroup\tnumOtus\tOtu1\tOtu2\n0.03\tA\t2\t5\t0\n0.03\tB\t2\t1\t7\n"
    assert read(head, "a.shared").to_dict("list") == {"Otu1": [5, 1], "Otu2": [0, 7]}
    assert read(head, "a.shared").index.tolist() == ["A", "B"]
    with warns("several tables"):
        assert "label" in read(head + "0.05\tA\t2\t5\t1\n", "a.shared")


def test_a_comment_over_text(read):
    with warns("left out"):
        frame = read("# colours, by shape\ncolour,shape\nred,round\nblue,flat\nred,flat\n")
    assert list(frame) == ["colour", "shape"] and len(frame) == 3


def test_marked_measurements(read):
    text = "lead,zinc\n<0.1,1\n<0.1,2\n0.4,3\n<0.1,4\n"
    with warns("'lead' is mostly numbers.*missing_values"):
        read(text)
    assert read(text, missing_values=["<0.1"])["lead"].sum() == 0.4
    assert read("age,x\n<20,1\n20-40,2\n>40,3\n>40,4\n")["age"][0] == "<20"
    with warns("Eurostat"):
        frame = read("unit,geo\\time\t2019 \t2020 \nPC,AT\t3.1 p\t: \nPC,BE\t4 \t5.5 e\n", "a.tsv")
    np.testing.assert_array_equal(frame[["2019", "2020"]], [[3.1, np.nan], [4, 5.5]])


def test_guesses_that_may_be_wrong(read):
    text = "day,x\n24/03/15,1\n24/03/16,2\n24/04/02,3\n"
    with warns("date_order"):
        read(text)
    assert read(text, date_order="ymd")["day"][0] == pd.Timestamp("2024-03-15")
    with warns("'NA' in column 'region'"):
        read("region,x\nEU,1\nNA,2\nAPAC,3\n")
    towns = ["Łódź", "Gdańsk", "Białystok", "Częstochowa"]
    with warns("encoding"):
        frame = read(("town,x\n" + "".join(f"{town},1\n" for town in towns)).encode("cp1250"))
    assert frame["town"].tolist() == towns


def test_aligned_columns_and_r_s_quotes(read):
    aligned = read("name        mean ph\nNew York    6.5\nRome        7.25\n", "a.txt")
    assert aligned.to_dict("list") == {"name": ["New York", "Rome"], "mean ph": [6.5, 7.25]}
    quoted = read('"size" "x"\n"1" "a 5\\" nail" 2\n"2" "none \\"at all\\"" 3\n', "a.txt")
    assert quoted["size"].tolist() == ['a 5" nail', 'none "at all"']


@pytest.mark.parametrize(
    "pack",
    [bz2.compress, lzma.compress, tarred, lambda d: zipped({"a.csv": d}), lambda d: d + b"\x1a"],
)
def test_packed_files(read, pack):
    pd.testing.assert_frame_equal(read(pack(PLAIN), "packed"), read(PLAIN))


def test_feather_and_ods(read):
    expected, stream = read(PLAIN), io.BytesIO()
    expected.to_feather(stream)
    pd.testing.assert_frame_equal(read(stream.getvalue(), "a.feather"), expected)

    def cell(value):
        typed = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{typed}">{text}</table:table-cell>'

    lines = [list(expected), *expected.to_numpy().tolist()]
    rows = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in lines)
    table = f'<table:table table:name="A">{rows}</table:table>'
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:body>{table}</office:body>",
    }
    pd.testing.assert_frame_equal(read(zipped(members), "a.ods"), expected)


def test_unusual_workbooks(read):
    parts = members_of(workbook(["site", "ph"], ["A", 6.5], ["B", 7.25], ["C", 5]))
    spaces = {
        b"schemas.openxmlformats.org/spreadsheetml/2006/": b"purl.oclc.org/ooxml/spreadsheetml/",
        b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    }
    strict = dict(parts)
    for old, new in spaces.items():
        strict = {name: data.replace(old, new) for name, data in strict.items()}
    at_root = {name.removeprefix("xl/"): data.replace(b"xl/", b"") for name, data in parts.items()}
    styled = b'<row r="900000"><c r="XFD900000" s="0"/></row></sheetData>'
    padded = {name: data.replace(b"</sheetData>", styled) for name, data in parts.items()}
    for members in (strict, at_root, padded):
        pd.testing.assert_frame_equal(read(zipped(members), "a.xlsx"), read(PLAIN))


@pytest.mark.parametrize("start", [b"X\n\0\0\0\3", b"RDX3\nX\n\0\0\0\3"])
def test_r_s_own_files_are_named(read, start):
    with pytest.raises(pb.DataError, match=r"\.rds or \.RData.*write\.csv"):
        read(gzip.compress(start + bytes(50)), "a.rds")


def test_too_many_cells_are_refused_before_they_are_parsed(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 1_000)
    monkeypatch.setattr("pyarrow.csv.read_csv", None)
    with pytest.raises(pb.DataError, match="600 rows and 2 columns pass the limit"):
        read(gzip.compress(b"a,b\n" + b"1,2\n" * 600))


def test_stray_cells_far_out_are_refused(read):
    parts = members_of(workbook(["a", "b"], [1, 2]))
    stray = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
    members = {name: data.replace(b"</sheetData>", stray) for name, data in parts.items()}
    with pytest.raises(pb.DataError, match="pass the limit"):
        read(zipped(members), "a.xlsx")


@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
@pytest.mark.parametrize("separator", ",\t")
@pytest.mark.parametrize("usual", ["7", "2.5", "1.234", "NA"])
def test_the_quick_way_for_plain_numbers_changes_nothing(read, separator, usual):
    late = [
        "",
        "007",
        "0x1F",
        "0.5",
        "1e3",
        "nan",
        "-",
        "9" * 20,
        str(2**53 + 1),
        "+3",
        " 4",
        "inf",
    ]
    lines = [[f"x{k}" for k in range(len(late))], *[[usual] * len(late)] * 60, late]
    text = "".join(
        f"{separator.join([*cells, '0.25' if k else 'y'])}\n" for k, cells in enumerate(lines)
    )
    # Any missing_values sends every column the careful way.
    pd.testing.assert_frame_equal(
        read(text), read(text, missing_values=["NA", "nan"]), check_exact=True
    )


def test_a_packed_file_is_measured_before_it_is_held(read, monkeypatch):
    monkeypatch.setattr(limits, "ANY_PACKING", 100)
    packed = gzip.compress(b"a,b\n" + b"1,2\n" * 600)
    assert read(packed).shape == (600, 2)
    monkeypatch.setattr(limits, "MOST_CELLS", 1_000)
    with pytest.raises(pb.DataError, match="Its rows pass the limit"):
        read(packed)
