"""A vignette, run as a notebook in a Jupyter kernel."""

import base64
import io
import re
from pathlib import Path

import matplotlib
from PIL import Image

from conftest import imported
from scripts.run_page import BLOCK

PAGE = Path(__file__).parents[1] / "vignettes" / "segments-of-a-survey.md"
BLOCKS = BLOCK.findall(PAGE.read_text(encoding="utf-8"))
SLOW = "pb._progress._DELAY_SECONDS = 0\npb.bootstrap(fit, survey, replicates=99);"
MORE = ["fit", "fit.plot_variables()", "segments.plot_interactive()", SLOW]


def test_a_vignette_runs_as_a_notebook(tmp_path, monkeypatch):
    nbformat = imported("nbformat")

    class Client(imported("nbclient").NotebookClient):
        def process_message(self, message, cell, index):
            lines.append(message["content"].get("data", {}).get("text/plain", ""))
            return super().process_message(message, cell, index)

    monkeypatch.delenv("MPLBACKEND")  # so that the kernel chooses its own
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))  # without the user's settings
    lines, sources = [], [code for _, code, _ in BLOCKS] + MORE
    if matplotlib.__version_info__ < (3, 9):  # which a recent IPython is too late to set up
        sources[0] = f"%matplotlib inline\n{sources[0]}"
    book = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
    Client(book, timeout=120).execute(cwd=tmp_path)
    *vignette, (fit,), (panels,), (*_, interactive), slow = (cell.outputs for cell in book.cells)

    assert [out for cell in book.cells for out in cell.outputs if out.get("name") == "stderr"] == []
    for outputs, (_, code, shown) in zip(vignette, BLOCKS, strict=True):
        printed = "".join(out.get("text", "") for out in outputs)
        assert printed.split() == shown.split()[1:-1]
        assert len(pictures(outputs)) == len(re.findall(r"\.plot_\w+\(|pb\.figure\(", code))

    assert fit.data["text/plain"].startswith("Categorical")
    assert "<table" in fit.data["text/html"]
    assert all(min(picture.size) > 300 for picture in pictures([panels, *vignette[-1]]))
    assert "application/vnd.plotly.v1+json" in interactive.data
    assert any(re.match(r"Bootstrap: \d+% \|", line) for line in lines)
    assert not any(out.data for out in slow), "The bar is gone when the work is done."


def pictures(outputs):
    encoded = [out.data["image/png"] for out in outputs if "image/png" in out.get("data", {})]
    return [Image.open(io.BytesIO(base64.b64decode(png))) for png in encoded]
