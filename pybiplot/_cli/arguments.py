"""These are the command's flags. A flag that has been released can never be withdrawn."""

import argparse
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from pybiplot._errors import DataError
from pybiplot._files.artifact import kind_by_name
from pybiplot._files.dates import ORDERS
from pybiplot._methods.table import METHODS
from pybiplot._version import __version__

APPLY, EXPLORE, PERMANOVA, NMDS = "apply", "explore", "permanova", "nmds"
SUGGESTED, SMALLEST = "suggested", "smallest"  # of --clusters and --rarefy, given no number
_BY_DISTANCE = ("pcoa", "mds", "aod", "dbrda")
_DESCRIPTION = """\
Map a table's rows together with its columns. Prints a summary, and writes
report.html, biplot.png and one CSV file per result to a folder.
"pybiplot explore" picks the method and the metrics, and says why.
"pybiplot apply" places new rows on a saved map; it has its own --help."""
_NOTES = """\
notes:
  Put FILE before the flags, since several take a list.
  An --option is a word, a number, true, false or none. It also reaches the
  tests: permutations, random_state, strata=COL, plots=COL and within=series.
  --index defaults to the first column if that is unnamed or numbers the rows,
  or if its values are distinct and are text, stand under a name such as ID, or
  are needed by --transpose or --metadata.
  --groups is not analysed, unless it is a term of the formula. Past 2,000 rows,
  its PERMANOVA needs --option permutations=999. Its indicator species need
  unweighted rows, and take proportions if the table is sparse or has a tree or
  a taxonomy.
  --formula defaults to all of --metadata, or else --groups. Columns of FILE
  that it names are not analysed. permanova, dbrda and aod also test each
  categorical term's dispersions, about the groups' medians.
  --metadata is read with --missing-values and --date-order too. A BIOM table's
  own sample metadata stand in for it.
  Under --weights, tests that cannot allow for the design are left out.
  Fractional weights in --option row_weights=COL are a survey's too, except in
  aod, cva, rda, dbrda and factor_analysis, which would lose their tests.
  In --plot, names and column_hue also take a file of two columns, with the
  columns' names and their values. title heads the report. Options that take a
  frame, such as new and overlay, need Python."""
_EXAMPLES = """\
examples:
  pybiplot explore sites.csv
  pybiplot --dataset dune_env
  pybiplot sites.csv --index site --categorical Moisture Manure --out results
  pybiplot survey.xlsx --ordered Rating=poor,fair,good --metric Income=sqrt_l1
  pybiplot explore voters.csv --weights weight --strata region --psu school
  pybiplot --dataset smoke --method ca
  pybiplot --dataset iris --method cva --groups species
  pybiplot species.csv --metadata sites.csv --method cca --formula "A1 + Use"
  pybiplot species.csv --metadata sites.csv --method nmds --option distance=bray_curtis --formula .
  pybiplot species.csv --tree tree.nwk --metadata sites.csv --groups Use --rarefy
  pybiplot explore sites.csv --clusters --report sites.docx
  pybiplot explore sites.csv --plot hue=Use --plot ellipse=se --figure map.pdf --width 85
  pybiplot sites.csv --option supplementary=Use --option supplementary=Manure
  pybiplot --dataset eurodist --method pcoa --option correction=lingoes
  pybiplot species.csv --method ca --clusters 3 --save map.zip

Bad input, a missing extra or a file that cannot be read or written ends with one
message on standard error, and status 2. An interrupted run ends with 130."""
_APPLYING = """\
Place a file's rows on a map that --save kept. Writes every row and column, with
dim1, dim2…, cluster, on_map, off_map, outlier and variable, which are blank where
a row has no place. Columns are matched by name, and others are only copied.
The fit's --missing-values, --rarefy and --collapse are repeated."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise DataError(f"{message}. See {self.prog} --help.")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Return the flags. Their `method` is "explore" if that word comes before the table."""
    words, main = list(sys.argv[1:] if arguments is None else arguments), parser()
    # Before no other name, the word may be that of a file.
    is_alone = all(word.startswith("-") for word in words[1:2])
    if words[:1] == [APPLY] and not (is_alone and os.path.isfile(APPLY)):
        return apply_parser().parse_args(words[1:], main.parse_args([]))
    if words[:1] == [EXPLORE]:
        flags = main.parse_args(words[1:], argparse.Namespace(method=EXPLORE))
        # With no other table, the word may be the name of a file.
        if flags.file is not None or flags.dataset is not None or not os.path.isfile(EXPLORE):
            if flags.method != EXPLORE:
                raise DataError("explore picks the method, so leave out one of it and --method.")
            return _settled(flags)
    return _settled(main.parse_args(words, argparse.Namespace(method=None)))


def _settled(flags: argparse.Namespace) -> argparse.Namespace:
    """Return them with the method's own name.

    Unless told, a community gets a PCoA: of UniFrac if it has a tree, and else of Bray–Curtis.
    """
    flags.method = {PERMANOVA: "dbrda", NMDS: "mds"}.get(flags.method, flags.method)
    held = kind_by_name(flags.file) if flags.file else None
    flags.is_community = held == "table" or any(
        own is not None for own in (flags.tree, flags.taxonomy, flags.rarefy, flags.collapse)
    )
    if flags.method is None:
        is_mapped = (flags.is_community or held == "distances") and not flags.metric
        flags.method = "pcoa" if is_mapped else "biplot"
    elif flags.method == EXPLORE and flags.tree is not None:
        flags.method = "pcoa"
    if not any(text.startswith("distance=") for text in flags.option):
        if flags.tree is not None:
            flags.option = [*flags.option, "distance=unifrac"]
        elif flags.is_community and flags.method in _BY_DISTANCE and not flags.metric:
            flags.option = [*flags.option, "distance=bray_curtis"]
    return flags


def parser() -> argparse.ArgumentParser:
    purposes = {name: method.purpose for name, method in METHODS.items()}
    purposes[PERMANOVA] = "another name for dbrda, which tests its terms by PERMANOVA"
    purposes[NMDS] = "another name for mds; it and pcoa take a table with --option distance=NAME"
    methods = "\n".join(f"  {name:17}{purpose}" for name, purpose in purposes.items())
    main = _Parser(
        prog="pybiplot",
        usage="pybiplot explore (FILE | --dataset NAME) [--out DIR] [options]\n"
        "       pybiplot (FILE | --dataset NAME) [--method NAME] [--out DIR] [options]\n"
        "       pybiplot apply SAVED FILE [--out FILE] [options]",
        description=_DESCRIPTION,
        epilog=f"methods:\n{methods}\n\n{_NOTES}\n\n{_EXAMPLES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # or a new flag could break a shortened old one
    )
    add = main.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="CSV, TSV, Excel, ODS, Parquet, SPSS, Stata, BIOM, QIIME 2…",
    )
    add("--dataset", metavar="NAME", help="a bundled table, in place of FILE")
    add("--transpose", action="store_true", help="swap rows and columns, as for taxa in rows")
    add(
        "--metadata",
        metavar="FILE",
        help="more columns for the same rows, labels first, to explain the table by or to name",
    )
    add(
        "--method",
        choices=purposes,
        default="biplot",
        metavar="NAME",
        help="default: biplot, or for a community pcoa",
    )
    add(
        "--formula",
        metavar="TERMS",
        help='what rda, cca or dbrda explains the table by, such as "pH * Use + Condition(Site)"; '
        "any other method fits these columns to its map, as envfit",
    )
    add(
        "--clusters",
        nargs="?",
        const=SUGGESTED,
        type=partial(_count, SUGGESTED, 2),
        metavar="N",
        help="cut the map into N segments and describe them; without N, as the tree suggests",
    )
    add("--out", default="pybiplot-output", metavar="DIR", help="default: %(default)s")
    add("--save", metavar="FILE", help="also keep the fit and any clusters, for pybiplot apply")
    add(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the method, such as n_components=3; repeat a name to make a list",
    )
    add("--version", action="version", version=f"pybiplot {__version__}")
    _add_column_flags(main.add_argument_group("columns").add_argument)
    _add_survey_flags(main.add_argument_group("a survey").add_argument)
    _add_community_flags(main.add_argument_group("a community").add_argument)
    _add_figure_flags(main.add_argument_group("the map").add_argument)
    _add_report_flags(main.add_argument_group("the report").add_argument)
    _add_file_flags(main.add_argument_group("where the file leaves it open").add_argument)
    main.set_defaults(saved=None)
    return main


def apply_parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="pybiplot apply",
        usage="pybiplot apply SAVED FILE [--out FILE] [options]",
        description=_APPLYING,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = main.add_argument
    add("saved", metavar="SAVED", help="a file from --save, or from a fit's save")
    add("file", metavar="FILE", help="the new rows; Parquet, also a folder of it, may be any size")
    add(
        "--out",
        metavar="FILE",
        help=".csv, .tsv, .parquet or .xlsx, or a folder; default: pybiplot-output",
    )
    add(
        "--option",
        action="append",
        metavar="NAME=VALUE",
        help="unseen=center takes a new level as missing; missing=center, zero or drop replaces "
        "the fit's rule for gaps, and the first two also fill a column that FILE lacks",
    )
    add("--index", metavar="COL", help="row labels, for messages and to match --metadata")
    add("--drop", metavar="COL", nargs="+", action="extend", help="columns to leave out")
    add("--transpose", action="store_true", help="swap rows and columns, as for taxa in rows")
    add("--metadata", metavar="FILE", help="more columns for the same rows, such as conditions")
    add("--taxonomy", metavar="FILE", help="the features' lineages, if the fit was collapsed")
    add("--rarefy", metavar="N", type=int, help="another depth than the fit's")
    _add_file_flags(main.add_argument_group("where the file leaves it open").add_argument)
    return main


def _add_column_flags(add: Any) -> None:
    several = {"nargs": "+", "action": "extend", "default": []}
    add(
        "--index",
        metavar="COL",
        help='row labels; by default the first column if it plainly holds them, and "" for none',
    )
    add(
        "--groups",
        metavar="COL",
        help="colours the rows, and reports what tells these groups apart",
    )
    add("--drop", metavar="COL", help="columns to leave out", **several)
    add("--categorical", metavar="COL", help="numbers that stand for categories", **several)
    add("--ordered", metavar="COL=A,B,C", help="ordered categories, lowest first", **several)
    add(
        "--metric",
        metavar="COL=NAME",
        help="euclidean, log, rank, matching, ordinal, sqrt_l1, clark or chisquare; a NAME alone, "
        "or the preset auto, gower or famd, serves all columns",
        **several,
    )
    add(
        "--block",
        action="append",
        default=[],
        metavar="NAME=COLUMNS",
        help="one block of mfa, as in soil=pH,clay, or soil=pH:clay for a run of columns",
    )


def _add_survey_flags(add: Any) -> None:
    add("--weights", metavar="COL", help="sampling weights; tests then allow for the design")
    add("--strata", metavar="COL", help="the groups within which units were drawn")
    add("--psu", metavar="COL", help="the primary sampling units, such as schools")


def _add_community_flags(add: Any) -> None:
    add(
        "--tree",
        metavar="FILE",
        help="Newick or .qza, for UniFrac; --option distance=weighted_unifrac weighs abundances",
    )
    add("--taxonomy", metavar="FILE", help="the features' lineages, by which they are named")
    add(
        "--rarefy",
        nargs="?",
        const=SMALLEST,
        type=partial(_count, SMALLEST, 1),
        metavar="DEPTH",
        help="draw so many counts from each row; without DEPTH, the smallest total",
    )
    add(
        "--collapse",
        metavar="RANK",
        help="sum the columns by genus, say; with --tree, only to find the groups' indicators",
    )


def _add_figure_flags(add: Any) -> None:
    add(
        "--plot",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the map, such as hue=Use, dims=1,3 or names=A1=Depth; repeat a name to "
        "make a list",
    )
    add("--figure", metavar="FILE", help="also write the map for print: PDF, SVG, PNG or TIFF")
    add("--width", type=float, metavar="MM", help="of that figure; default: 180")


def _add_report_flags(add: Any) -> None:
    add(
        "--report",
        action="append",
        default=[],
        metavar="FILE",
        help="also write the report as .docx, .md, .tex or .html; repeat it for several",
    )
    add(
        "--no-interactive",
        dest="interactive",
        action="store_false",
        default=None,
        help="reports hold pictures and summaries only, and not every row's values",
    )


def _add_file_flags(add: Any) -> None:
    add(
        "--sheet",
        action="append",
        metavar="NAME",
        help="a workbook's sheet; a second one is that of --metadata",
    )
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first line holds the column names",
    )
    add(
        "--skip-lines",
        nargs="+",
        action="extend",
        type=int,
        metavar="N",
        help="lines to leave out, counted from 1",
    )
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--separator", type=_separator, metavar="CHAR", help='one character, or "tab"')
    add("--decimal", choices=(".", ","), metavar="MARK", help='"." or ","')
    add("--date-order", choices=ORDERS, help="how to read 03/04/20")
    add(
        "--missing-values",
        nargs="+",
        action="extend",
        metavar="TEXT",
        help="the cells that mean missing, such as -999",
    )


def _count(unsaid: str, least: int, text: str) -> int | str:
    if text != unsaid and not (text.isdecimal() and int(text) >= least):
        advice = "" if text.isdecimal() else "Put FILE first. "
        raise argparse.ArgumentTypeError(
            f"{advice}It takes a number from {least} up, or nothing; got {text!r}"
        )
    return text if text == unsaid else int(text)


def _separator(text: str) -> str:
    return "\t" if text in ("tab", r"\t") else text
