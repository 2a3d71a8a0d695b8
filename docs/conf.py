"""Sphinx builds the site from the README, the manual, the vignettes and the docstrings.

Its source is the whole repository, so that a page's links are the same in both places.
"""

import re
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

import pybiplot

project = html_title = "pybiplot"
release = pybiplot.__version__
copyright = "the pybiplot developers"

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/api/*.rst", "vignettes/*.md"]
exclude_patterns = [".*", "build"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]
smartquotes = False

templates_path = [str(Path(__file__).parent / "_templates")]
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_use_param = False
toc_object_entries_show_parents = "hide"
# Some file systems cannot tell these from the functions of the same names.
autosummary_filename_map = {
    f"pybiplot.{name}": f"pybiplot.{name}-class"
    for name in ("Bootstrap", "Coinertia", "Procrustes")
}

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_search_summary = False  # which a browser cannot fetch from files on disk


def _add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """Make a part of the menu from each line of the README's table of pages."""
    if page == root_doc:
        for part, links in re.findall(r"^\| ([^|]+) \| (\[.*) \|$", source[0], re.MULTILINE):
            entries = re.sub(r"\[(.*?)\]\((.*?)\)( · )?", r"\1 <\2>\n", links)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {part}\n\n{entries}```\n"


def _link_names(app: Sphinx, tree: nodes.document) -> None:
    """Link code such as `pb.pca(data)` to the reference. An unknown name is a broken link."""
    for code in list(tree.findall(nodes.literal)):
        name = re.match(r"pb\.([\w.]+)", code.astext())
        if name and not isinstance(code.parent, nodes.reference | pending_xref):
            link = pending_xref(
                "", code.deepcopy(), refdomain="py", reftype="obj", reftarget=f"pybiplot.{name[1]}"
            )
            link["refwarn"] = True
            code.replace_self(link)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_menu)
    app.connect("doctree-read", _link_names)
