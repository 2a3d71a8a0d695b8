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
