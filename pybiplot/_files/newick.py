"""A phylogenetic tree is read from Newick's notation, without recursion."""

import os
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._files.atomic import as_path
from pybiplot._files.encoding import as_utf8
from pybiplot._files.formats import contents

QUOTED_OR_COMMENT = re.compile(r"(?<![^(),\]\s])('(?:[^']|'')*+')|\[[^\]]*+\]")
# One node: the clades that open before it, its name, quoted or bare, its length, and what ends it.
_NODE = re.compile(
    r"([(\s]*+)(?:'((?:[^']|'')*+)'\s*+|([^(),:;\[\n]*+)\s*+)(?::([^(),:;]*+))?([,);]?)"
)


@dataclass(frozen=True, eq=False)
class Tree:
    """The tips are in the order of the text, so each branch leads to a run of them."""

    tips: pd.Index  # their names
    starts: Integers  # each branch's first tip. The last branch is the root's own.
    stops: Integers  # and the one after its last
    lengths: Floats
    rooted: bool
    newick: str
    path: str | None = None  # of its file


def read_tree(given: Any) -> Tree:
    """Return that of a file, of Newick text, or of scikit-bio."""
    if isinstance(given, Tree):
        return given
    if hasattr(given, "postorder") and hasattr(given, "children"):
        given = str(given)  # which is scikit-bio's Newick
    if not isinstance(given, str | os.PathLike):
        raise DataError(
            f"{mention('tree')} must be a Newick file or text, a QIIME 2 artifact or a scikit-bio "
            f"tree; got {type(given).__name__}."
        )
    is_text = isinstance(given, str) and re.match(r"\s*[(\[]", given) and not os.path.exists(given)
    try:
        if is_text:
            return _parsed(str(given))
        text = as_utf8(contents(as_path(given), ("tree",)), None, Notes()).decode()
        return replace(_parsed(text.removeprefix("\ufeff")), path=os.fspath(given))
    except DataError as error:
        what = "the tree" if is_text else f"the tree {given}"
        raise DataError(f"Cannot read {what}. {''.join(map(str, error._pieces))}") from None


def _parsed(newick: str) -> Tree:
    text = newick
    if "[" in text:  # comments become spaces, so that an error can still say where it is
        text = QUOTED_OR_COMMENT.sub(lambda found: found[1] or " " * len(found[0]), text)
    if not re.match(r"\s*\(", text):
        raise DataError(
            'It does not start with "(", as Newick does. Save it as Newick, such as by R\'s '
            "ape::write.tree."
        )
    names: list[str] = []
    open_clades: list[int] = []  # the first tip of each
    starts, stops, lengths = [], [], []
    position, end, forks = 0, ",", 0
    while end != ";":
        node = _NODE.match(text, position)
        assert node
        is_tip, (opened, in_quotes, bare, length, end) = end == ",", node.groups()
        if is_tip:
            starts.append(len(names))
            open_clades += [len(names)] * opened.count("(")
            # scikit-bio doubles an apostrophe in a name without quotes too
            names.append((bare.strip() if in_quotes is None else in_quotes).replace("''", "'"))
        elif "(" in opened:
            raise _fault(text, position, "a comma is missing")
        else:
            starts.append(open_clades.pop())
        stops.append(len(names))
        try:
            lengths.append(float(length or "nan"))
        except ValueError:
            raise _fault(text, node.start(4), "a branch's length is not a number") from None
        position, forks = node.end(), forks + (end == "," and len(open_clades) == 1)
        if not end and position < len(text):
            raise _fault(text, position, "a comma is missing, or a name needs quotes")
        end = end or ";"
        if (end == ";") == bool(open_clades):
            raise _fault(text, position, "the brackets do not match. It may be cut short")
    if text[position:].strip():
        raise _fault(text, position, "more follows its end. Keep one tree")
    rooted = forks < 2 or newick.lstrip().upper().startswith("[&R]")
    tree = Tree(
        pd.Index(names), np.array(starts), np.array(stops), np.array(lengths), rooted, newick
    )
    tree.lengths[-1] = np.nan_to_num(tree.lengths[-1], posinf=np.inf)  # the root needs none
    _check(tree)
    for array in (tree.starts, tree.stops, tree.lengths):
        array.setflags(write=False)
    return tree


def _fault(text: str, position: int, fault: str) -> DataError:
    near = text[max(position - 20, 0) : position + 20].strip()
    return DataError(f"At character {position:,}, near {near!r}, {fault}.")


def _check(tree: Tree) -> None:
    if len(twice := tree.tips[tree.tips.duplicated() & (tree.tips != "")].unique()):
        raise DataError(f"Several tips have the same name: {listed(twice)}. Rename them.")
    if len(lacking := np.flatnonzero(~np.isfinite(tree.lengths))):
        raise DataError(
            f"{len(lacking):,} of its {len(tree.lengths) - 1:,} branches have no length, such as "
            f"one above the tip {quoted(tree.tips[tree.starts[lacking[0]]])}. UniFrac needs them "
            "all. To count branches instead, give each the length 1."
        )
