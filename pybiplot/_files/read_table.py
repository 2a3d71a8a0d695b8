"""This is the call that makes a DataFrame of a file."""

import os
from collections.abc import Hashable, Iterable
from typing import Literal

import pandas as pd

from pybiplot._files.atomic import PathLike, as_path
from pybiplot._files.reading import FILE_OPTIONS, Wanted, read_file
from pybiplot._options import checks_its_options
from pybiplot._types import Names


@checks_its_options
def read_table(
    path: PathLike,
    *,
    index: Hashable | None = None,
    categorical: Names = None,
    sheet: str | None = None,
    header: bool | None = None,
    skip_lines: Iterable[int] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    missing_values: Iterable[object] | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, ODS, Parquet, Feather, SPSS, Stata, BIOM or QIIME 2 file as saved.

    The format, encoding, separator, header, decimal mark and order of dates are found from the
    file. Where it leaves one open, an error or a warning names the option that settles it. A file
    may hold up to 2 GB and 500 million cells; of a sparse table, only the stored ones count.

    Parameters
    ----------
    path : str or Path
        A local file, which may be compressed, or be the one file of a zip or tar archive.
    index : column name or False, optional
        The column of row labels. By default the first, if it has no name; False takes none.
    categorical : list of column names, optional
        Columns that hold categories, even if these are written as numbers.
    sheet : str, optional
        The name of a workbook's sheet. By default, the first that holds a table.
    header : bool, optional
        Whether the first line that is not skipped holds the column names. By default they are
        looked for, below any title.
    skip_lines : list of int, optional
        Lines, or a sheet's rows, to leave out. They count from 1, as in an editor.
    encoding : str, optional
        Such as "cp1250".
    separator : str, optional
        One character. " " stands for any run of spaces.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 03/04/20.
    missing_values : list, optional
        The cells that mean missing, such as ``["-999"]``. In columns of text these replace the
        usual spellings, so ``[""]`` keeps "NA" as a level. In SPSS and Stata files, a value's label
        serves as well as its code.

    Notes
    -----
    The first bytes decide the format, whatever the file is called. UTF-8, UTF-16 and UTF-32, any
    line ending and Excel's ``sep=`` line are read alike. Cells are trimmed, and empty rows are left
    out. Labels and `categorical` columns keep their spelling, so 1.1 and 1.10 stay apart. A date's
    serial number stays a number. A formula with no saved result is an error. In SPSS and Stata
    files, categories are in the order of their codes, and a measurement with only some values
    labelled keeps its numbers, with a warning.

    Qualtrics loses its rows of wording and ids. SurveyMonkey's two rows of names are joined. A
    question that Google Forms asks twice is numbered. QIIME 2's comments go, and its directives
    are heeded. mothur's ``Group`` labels the rows, and its ``label`` and ``numOtus`` go unless the
    file holds several tables. Eurostat's ``:`` is missing, and its flags go, with a warning.
    PC-ORD's and PAST's rows of types declare the categories. A condensed Cornell (CANOCO) file
    becomes a table of sites by species.

    A BIOM file or a QIIME 2 feature table (.qza) has its samples as rows, and stays sparse.
    ``attrs["taxonomy"]`` is a read-only dict of each feature's lineage, whose ``to_frame()`` has a
    column for each rank. Other metadata are in ``attrs["sample_metadata"]`` and
    ``attrs["feature_metadata"]``, of which ``pandas.DataFrame`` makes frames. A taxonomy, as an
    artifact or as text, has ``attrs["taxonomy"]`` too. Text keeps its layout, even with the
    features as rows.

    Yes and no become booleans. Sentences and plots print the file's own words for them.

    ``attrs["title"]`` is the file's name, which heads a report. ``attrs["labels"]`` has the
    question texts of an SPSS, Stata, Qualtrics, SurveyMonkey or LimeSurvey file, which figures,
    sentences and reports print.

    **Formats.** Text is separated by commas, semicolons, tabs, bars or spaces, or aligned in
    columns. Compression is gzip, bzip2 or xz; past 100 MB, the last two may unpack at most
    200-fold. Hidden sheets are passed over, and a merged cell fills only its first place. Only
    ``.xlsx`` files are checked for formulas that were never calculated, which include the zeros
    that XlsxWriter stores. Parquet and Feather keep their types and index; with gaps, booleans and
    integers past 2⁵³ get pandas' nullable types. Of categories that are not text, Parquet stores
    neither the order nor the unused levels; Feather stores both. SPSS's ordinal variables are
    ordered, and its user-missing codes and Stata's ``.a`` to ``.z`` are missing. HDF5's links, an
    artifact's provenance and a tree inside a BIOM file are not read.

    **Cells.** A cell's own type and your options come before any guess.

    - Numbers may be written as ``1,234.5``, ``1.234,5``, ``1 234,5``, ``1'234.5``, ``$12`` or
      ``12%``, which is 12. In a sheet, a number shown as 30% is 0.3, and so is that text among such
      numbers. ``007`` and whole numbers past 2⁶³ are text.
    - ``NA``, ``N/A``, ``n/a``, ``NaN``, ``NULL``, ``null``, ``<NA>``, ``#N/A`` and its like are
      missing. So are ``.``, ``..``, ``n.a.``, ``na``, ``None``, ``missing``, ``-`` and ``?`` among
      numbers or dates.
    - Booleans are true/false, yes/no, T/F, Y/N, wahr/falsch or vrai/faux.
    - Dates may be written as ``2020-03-15``, ``15/03/2020``, ``15 Mar 2020`` or ``March 15, 2020``.
      Dotted ones have the day first, two-digit years run from 1969 to 2068, and zones become UTC.
    - pandas' ``0 days 01:04:32`` is a duration, and in a sheet so is a time or ``1:04:32``. In a
      text file that stays text, since it may be a time of day.

    **Errors.** These name the option that settles them: dates such as 03/04/2020 throughout;
    decimal points in one column and commas in another; a row with too many or too few cells, or an
    unclosed quote; units or a second row of names below the header; a first line that looks like
    data; a single column of numbers with commas in them; and UTF-8 with a stray byte.

    **Guesses.** Each of these draws a warning.

    - A title or comments above the header are left out. A total or a footnote in the last rows is
      kept.
    - A first line is data if its words recur below it, or if it has a date or time above more of
      them. It is names if it has ``P01`` above ``P02``, one word that recurs, or only ``NA`` above
      numbers. Rising numbers are names too, with no warning if they are years or evenly spaced.
    - If the rows have one cell more than the header, their first cells are their labels. The
      warning comes only if those are numbers other than 1, 2, 3, ….
    - ``24/03/15`` has the year first if that gives the shortest span. A survey program's ambiguous
      time stamps stay text.
    - ``NA`` among codes such as ``EU`` is missing. A column with a cell such as ``<0.1`` stays
      text.
    - ``"1,3"`` in a comma-separated file or a sheet is a decimal, unless other columns have decimal
      points.
    - A Windows code page is guessed, perhaps wrongly from a few words of a non-Western script.
    - Of several sheets with data, the first with more than one column is read.

    **1.234 or 1,234 throughout a column.** The mark that is usual with the separator is the decimal
    one: the comma with semicolons, and otherwise the point. The other mark separates thousands,
    with a warning. But unless the file is comma-separated or a sheet, the rest of the column must
    agree: plain whole numbers beside the usual mark are an error, and so is their absence beside
    the other. Another column's mark decides only where this gives an error or a warning, or where
    1.200 stands beside whole numbers in a file of decimal commas.

    **QIIME 2's metadata** are known by a directive, or by a first column called ``sample-id``,
    ``feature-id`` or ``#SampleID``. Under another of its names, such as ``id``, a tab-separated
    file follows the same rules with a warning. Rows that start with ``#`` are comments, and a row
    may stop short. Under ``INSDC:missing``, "not provided" and its four siblings are missing. In a
    file with directives, ``NA`` among text is a level, with a warning.

    **Ecologists' programs.** PC-ORD's first column labels the rows, and ``C`` marks categories.
    PAST's ``Group`` and ``Nominal`` columns are categories, its ``Ordinal`` ones are ordered, and
    its colours and symbols go. PRIMER's factors stay as columns or rows, and a warning names any
    that would pass for counts. For Cornell's full and free formats, an error gives the R call that
    converts them. The text tables of biom, QIIME 1 and MetaPhlAn need ``index="#OTU ID"`` or
    ``"clade_name"``; drop any column of lineages or of NCBI's ids, and transpose them.

    **Question texts** are SPSS's and Stata's variable labels, Qualtrics's row under the names, and
    the others' column names, without LimeSurvey's codes. A Qualtrics file without its row of ids
    must have ``StartDate`` or ``ResponseId``. HTML tags go, and a piped answer becomes "…".
    Questions that share a stem, as in ``stem: item``, ``stem - item`` or ``stem [item]``, are
    printed without it or their number, unless the stem is short or the items are bare numbers. An
    item of two batteries becomes "Price (important)" and "Price (pleasant)", and equal texts get
    their column's name. An English question that is still too long loses its lead-in, and then any
    text its middle.

    Examples
    --------
    >>> import pathlib, pybiplot as pb
    >>> _ = pathlib.Path("soil.csv").write_text(";depth;manure\\nA;2,8;None\\nB;1.003,5;Dung\\n")
    >>> pb.read_table("soil.csv")
        depth manure
    A     2.8   None
    B  1003.5   Dung
    """
    given = locals()
    frame = read_file(
        path, {name: given[name] for name in FILE_OPTIONS}, Wanted(index, categorical)
    )
    if isinstance(path, str | os.PathLike):
        frame.attrs["title"] = as_path(path).name
    return frame
