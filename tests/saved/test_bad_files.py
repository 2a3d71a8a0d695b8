"""A file that is not a whole saved fit gets a DataError that says why, and runs nothing."""

import hashlib
import json
import pickle
import random
import struct
import sys
import zipfile
from pathlib import Path

import pytest

import pybiplot as pb

STORED = Path(__file__).parents[1] / "compatibility" / "saved" / "1"
GOOD = STORED / "clusters.zip"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.zip"


def members(source=GOOD):
    with zipfile.ZipFile(source) as file:
        return {name: file.read(name) for name in file.namelist()}


def write(path, contents, sealed=True, **header):
    """Write some members; if `sealed`, with the checksums that they now have."""
    own = json.loads(contents["pybiplot.json"]) | header
    if sealed:
        own["sha256"] = {name: hashlib.sha256(contents[name]).hexdigest() for name in own["sha256"]}
    with zipfile.ZipFile(path, "w") as file:
        for name, content in (contents | {"pybiplot.json": json.dumps(own)}).items():
            file.writestr(name, content)
    return path


def refusal(path):
    with pytest.raises(pb.DataError) as caught:
        pb.load(path)
    assert str(path) in str(caught.value)
    return str(caught.value)


def test_a_file_cut_anywhere_is_said_to_be(path):
    whole = GOOD.read_bytes()
    for length in [*range(60), *range(60, len(whole), 37), len(whole) - 1]:
        path.write_bytes(whole[:length])
        assert "cut short" in refusal(path)


def test_a_foreign_file_is_said_to_be(path):
    assert "no file" in refusal(path)
    path.write_text("a,b\n1,2\n")
    assert "not a saved fit" in refusal(path)
    path.write_bytes(pickle.dumps(print))
    assert "a pickle, which load never opens" in refusal(path)
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("word/document.xml", "")
    assert "not a saved fit" in refusal(path)
    assert "another format" in refusal(write(path, members(), format="other"))


def test_a_newer_file_is_said_to_be_whatever_it_holds(path):
    header = {"pybiplot.json": members()["pybiplot.json"]}
    assert "version 2" in refusal(write(path, header, False, version=2))
    assert "Upgrade" in refusal(path)


def test_an_altered_file_is_said_to_be(path):
    good = members()
    assert pb.load(write(path, good, False)).code
    changed = good | {"arrays.bin": bytes(8) + good["arrays.bin"][8:-1] + b"\x01"}
    assert "do not match their checksums" in refusal(write(path, changed, False))
    assert "other files were added" in refusal(write(path, good | {"more.py": b""}))
    del good["arrays.bin"]
    assert "lacks arrays.bin" in refusal(write(path, good, False))


def test_a_size_past_the_limit_is_refused_before_it_is_read(path):
    whole = bytearray(GOOD.read_bytes())
    entry = whole.rindex(b"PK\x01\x02")  # the directory's entry for arrays.bin
    struct.pack_into("<I", whole, entry + 24, 4_200_000_000)
    path.write_bytes(whole)
    assert "PYBIPLOT_MEMORY_GB" in refusal(path)
    for value in ({"array": ["float64", [10**6, 10**6], 0]}, {"array": ["int8", [0, 10**30], 0]}):
        assert "PYBIPLOT_MEMORY_GB" in refusal(write(path, members() | {"fit.json": dumped(value)}))


def dumped(value):
    return json.dumps(value).encode()


@pytest.mark.parametrize(
    "value",
    [
        {"this": []},
        {"this.s": {}},
        {"array": ["object", [1], 0]},
        {"cells": [None, [1], "this"]},
        {"call": {"function": "eval", "arguments": {"tuple": []}, "keywords": {"tuple": []}}},
        {"same": [0]},
        {"tuple": [1]},
    ],
    ids=str,
)
def test_nothing_that_a_file_names_is_looked_up(path, value):
    assert "altered" in refusal(write(path, members() | {"fit.json": dumped(value)}))
    assert "this" not in sys.modules


def test_a_deep_document_is_refused(path):
    assert "altered" in refusal(write(path, members() | {"fit.json": b"[" * 100_000}))


def test_changed_bytes_are_noticed_or_change_nothing(path):
    whole, draw = GOOD.read_bytes(), random.Random(0)
    for _ in range(1000):
        changed = bytearray(whole)
        # Most of the zip's own fields are at its ends.
        place = draw.choice([draw.randrange(len(whole)), draw.randrange(-200, 60)])
        changed[place] ^= 1 << draw.randrange(8)
        path.write_bytes(changed)
        try:
            pb.load(path)
        except pb.DataError:
            continue
        assert members(path) == members()


def slots(value):
    """Yield every place in a document that holds a value."""
    if isinstance(value, list | dict):
        for key in range(len(value)) if isinstance(value, list) else value:
            yield value, key
            yield from slots(value[key])


@pytest.mark.filterwarnings("ignore")
def test_a_changed_document_with_true_checksums_loads_or_gets_a_data_error(path):
    draw, refused = random.Random(1), 0
    odd = [None, True, -1, 0, 10**30, 1e308, "", "x", [], {}, [[]], {"same": [-1]}, {"NA": []}]
    for source in sorted(STORED.glob("*.zip")) * 15:
        contents = members(source)
        document = json.loads(contents["fit.json"])
        (owner, key), (other, its_key) = draw.sample([*slots(document)], 2)
        owner[key] = json.loads(json.dumps(draw.choice([draw.choice(odd), other[its_key]])))
        try:
            repr(pb.load(write(path, contents | {"fit.json": dumped(document)})))
        except pb.DataError:
            refused += 1
    assert refused > 200
