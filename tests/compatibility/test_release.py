"""What a release returned, later releases return too: 0.1.0 is commit 90114a1, and 0.2.0 f6f5674.

This checks compatibility, not correctness: the expected values are each release's own output.
A frame may gain columns, and wording may change. Only the correction of a wrong result may edit
a record. To make one again, copy this folder into a checkout of its commit, and there run
``python -m tests.compatibility.test_release``.
"""

import json
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb

RELEASES = {"0.1.0": "calls", "0.2.0": "calls_0_2"}  # the modules that hold their programs
RECORDED = Path(__file__).with_name("recorded")
MOST_ROWS = 12  # of a longer frame, so many evenly spaced rows are kept, and each column's mean
WORDING = ("reason", "dtype")  # a dtype's name depends on the version of pandas
# As fractions of a column's largest value. A search stops at a point that depends on rounding.
EXACT, SEARCHED = 1e-8, 1e-4
ROUNDING = 1e-9  # what stands for 0, as a fraction of the frame's largest value


def programs_of(release):
    return import_module(f"tests.compatibility.{RELEASES[release]}").PROGRAMS


def pinned(value):
    """A result as its length, and its columns as lists of numbers or of text."""
    frame = pd.DataFrame(value if isinstance(value, pd.DataFrame | pd.Series) else [value])
    rows = np.unique(np.linspace(0, len(frame) - 1, MOST_ROWS).astype(int)) if len(frame) else []
    found = {"(length)": len(frame), "(index)": [str(label) for label in frame.index[rows]]}
    for name, column in frame.items():
        column = column.infer_objects()
        if pd.api.types.is_float_dtype(column):
            found[str(name)] = [*column.iloc[rows], column.abs().mean()] if len(frame) else []
        elif name not in WORDING:
            found[str(name)] = ["" if pd.isna(cell) else str(cell) for cell in column.iloc[rows]]
    return found


def run(program):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pb.DataWarning)
        return {name: pinned(value) for name, value in program().items()}


def is_numbers(cells):
    return isinstance(cells, list) and cells and isinstance(cells[0], float)


def largest(cells):
    return np.abs(np.nan_to_num(cells, posinf=0, neginf=0)).max()


@pytest.mark.parametrize(
    ("release", "group", "name"),
    [(r, group, name) for r in RELEASES for group, own in programs_of(r).items() for name in own],
)
@pytest.mark.usefixtures("blank_pictures")
def test_a_program_of_an_earlier_release_keeps_its_numbers(release, group, name):
    recorded = json.loads((RECORDED / release / f"{group}.json").read_text(encoding="utf-8"))[name]
    found = run(programs_of(release)[group][name])
    tolerance = SEARCHED if name.startswith("search") else EXACT
    for member, columns in recorded.items():
        size = max((largest(cells) for cells in columns.values() if is_numbers(cells)), default=0)
        for column, expected in columns.items():
            ours, where = found[member][column], f"{member}[{column}]"
            if is_numbers(expected):
                allowed = tolerance * largest(expected) + ROUNDING * max(size, 1e-3)
                np.testing.assert_allclose(ours, expected, rtol=0, atol=allowed, err_msg=where)
            else:
                assert ours == expected, where


def record():
    """One line for each result, with 11 digits."""
    assert pb.__version__ in RELEASES, "A record holds what a release returned."

    def line(member, columns):
        rounded = json.loads(json.dumps(columns), parse_float=lambda x: float(f"{float(x):.11g}"))
        return f' "{member}": {json.dumps(rounded, separators=(",", ":"))}'

    for group, programs in programs_of(pb.__version__).items():
        entries = [
            f'"{name}": {{\n' + ",\n".join(line(*item) for item in run(program).items()) + "}"
            for name, program in programs.items()
        ]
        path = RECORDED / pb.__version__ / f"{group}.json"
        path.write_text("{" + ",\n".join(entries) + "}\n", encoding="utf-8")


if __name__ == "__main__":
    record()
