"""What release 0.1.0 (commit 90114a1) returned, later releases return too.

This checks compatibility, not correctness: the expected values are that release's own output.
A frame may gain columns, and wording may change. Only the correction of a wrong result may edit
the record. To make it again, copy this folder into a checkout of that commit, and there run
``python -m tests.compatibility.test_release``.
"""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from tests.compatibility.calls import PROGRAMS

RECORDED = Path(__file__).with_name("recorded")
MOST_ROWS = 12  # of a longer frame, so many evenly spaced rows are kept, and each column's mean
WORDING = ("reason", "dtype")  # a dtype's name depends on the version of pandas
# As fractions of a column's largest value. A search stops at a point that depends on rounding.
EXACT, SEARCHED = 1e-8, 1e-4
ROUNDING = 1e-9  # what stands for 0, as a fraction of the frame's largest value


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


@pytest.mark.parametrize(("group", "name"), [(g, n) for g in PROGRAMS for n in PROGRAMS[g]])
@pytest.mark.usefixtures("blank_pictures")
def test_a_program_of_the_first_release_keeps_its_numbers(group, name):
    recorded = json.loads((RECORDED / f"{group}.json").read_text(encoding="utf-8"))[name]
    found = run(PROGRAMS[group][name])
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
    assert pb.__version__ == "0.1.0", "The record holds what release 0.1.0 returned."

    def line(member, columns):
        rounded = json.loads(json.dumps(columns), parse_float=lambda x: float(f"{float(x):.11g}"))
        return f' "{member}": {json.dumps(rounded, separators=(",", ":"))}'

    for group, programs in PROGRAMS.items():
        entries = [
            f'"{name}": {{\n' + ",\n".join(line(*item) for item in run(program).items()) + "}"
            for name, program in programs.items()
        ]
        (RECORDED / f"{group}.json").write_text("{" + ",\n".join(entries) + "}\n", encoding="utf-8")


if __name__ == "__main__":
    record()
