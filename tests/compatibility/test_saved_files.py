"""Fits that were saved in each version of the format open for ever, and give what they gave.

The expected values are the output of the code that wrote each file, and no file is ever replaced.
``python -m tests.compatibility.test_saved_files`` adds those that the current version lacks.
"""

import json
import re
import warnings
import zipfile
from pathlib import Path

import pytest

import pybiplot as pb
from pybiplot._saved.archive import VERSION
from pybiplot._saved.labels import MAKERS
from pybiplot._saved.saved_fit import RECORDS
from tests.compatibility.test_release import pinned
from tests.saved.kinds import KINDS, answers

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

STORED = Path(__file__).with_name("saved")


def given_by(model, name):
    return pinned(answers(model, KINDS[name].new))


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.zip")), ids=lambda path: path.stem)
def test_a_stored_fit_gives_what_it_gave(path):
    saved, expected = pb.load(path), json.loads(path.with_suffix(".json").read_text())
    assert saved.code == expected["code"] and set(dir(saved)) >= set(expected["members"])
    for found, own in [
        (given_by(saved, path.stem), expected["answers"]),
        (pinned(saved.tidy("levels")), expected["levels"]),
        (pinned(saved.eigenvalues), expected["eigenvalues"]),
    ]:
        for column, cells in own.items():
            assert found[column] == pytest.approx(cells, abs=1e-8, nan_ok=True), column


def test_the_stored_fits_have_every_record():
    names = set()
    for path in (STORED / str(VERSION)).glob("*.zip"):
        with zipfile.ZipFile(path) as file:
            names.update(re.findall(r'\{"(\w+)":', file.read("fit.json").decode()))
    assert names >= {*RECORDS, *MAKERS}


def test_the_specification_has_every_type_record_and_field():
    page = (Path(__file__).parents[2] / "docs" / "saved-format.md").read_text(encoding="utf-8")
    rows = [line.split("|")[1:3] for line in page.splitlines() if line.startswith("| `")]
    told = {name: text for names, text in rows for name in re.findall(r"`(\w+)`", names)}
    assert set(told) == {*RECORDS, *MAKERS, "array", "sparse", "same"}
    for name, record in RECORDS.items():
        text = told[name] + (told["numeric_distance"] if name.endswith("_distance") else "")
        assert not [own for own in record.fields if f"`{own.lstrip('_')}`" not in text], name


if __name__ == "__main__":
    warnings.simplefilter("ignore", pb.DataWarning)
    (folder := STORED / str(VERSION)).mkdir(parents=True, exist_ok=True)
    for name, kind in KINDS.items():
        if not (path := folder / f"{name}.zip").exists():
            saved = pb.load((model := kind.made()).save(path))
            expected = {
                "code": saved.code,
                "members": [member for member in dir(saved) if member[0] != "_"],
                "answers": given_by(model, name),
                "levels": pinned(saved.tidy("levels")),
                "eigenvalues": pinned(saved.eigenvalues),
            }
            path.with_suffix(".json").write_text(json.dumps(expected) + "\n")
