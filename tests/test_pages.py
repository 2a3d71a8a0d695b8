"""Every example in the README, the manual and the vignettes runs, and prints what is shown."""

import re
from pathlib import Path

import pytest

from scripts.run_page import run

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("vignettes/*.md")])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_print_what_the_page_shows(page, tmp_path, need_r, paper_data):
    text = page.read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    if "pb.r." in code:
        need_r("ca", "cluster", "vegan")
    if "PYBIPLOT_PAPER_DATA" in code:
        paper_data("pine.csv")
    assert run(page, tmp_path).split() == text.split()
