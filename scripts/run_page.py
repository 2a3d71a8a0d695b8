"""Run the Python blocks of Markdown pages, and refresh what they print and draw.

Usage: python scripts/run_page.py PAGE.md ...

A page's blocks share their variables, and run in the folder `figures` beside it. A ```text block
that directly follows a Python block holds what that block printed. The PNG images between it and
the next Python block are the figures that it drew.
"""

import contextlib
import io
import re
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

BLOCK = re.compile(r"(```python\n(.*?)```\n)(\n```text\n.*?```\n)?", re.DOTALL)
_IMAGE = re.compile(r"\]\(figures/(.*?\.png)\)")


def run(page: Path, folder: Path) -> str:
    """Run a page in `folder`, and return its text with the output of this run."""
    variables: dict[str, Any] = {"__name__": "__main__"}

    def execute(match: re.Match[str]) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(compile(match[2], str(page), "exec"), variables)
        if names := _IMAGE.findall(text[match.end() :].partition("```python")[0]):
            for name, number in zip(names, plt.get_fignums(), strict=True):
                figure = plt.figure(number)
                figure.savefig(name, dpi=max(figure.dpi, 110))
        plt.close("all")
        printed = "".join(f"{line.rstrip()}\n" for line in output.getvalue().splitlines())
        return match[1] + (f"\n```text\n{printed}```\n" if printed else "")

    text = page.read_text(encoding="utf-8")
    with contextlib.chdir(folder):
        return BLOCK.sub(execute, text)


if __name__ == "__main__":
    plt.switch_backend("agg")
    for page in map(Path, sys.argv[1:]):
        page.write_text(run(page, page.parent / "figures"), encoding="utf-8")
        print("ran", page)
