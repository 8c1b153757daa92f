"""The tables in a file: one in text, one for each sheet in a workbook."""

import io
import os
import warnings
import zipfile
from typing import Any

from wecopt.errors import InputError, suggest

from .delimited import TextTable
from .table import MOST_COLUMNS, FrameTable, Table
from .text import members, read_bytes

MOST_CELLS = 30_000_000


def read_tables(
    path: str | os.PathLike[str], sheet: str | None = None, content: bytes | None = None
) -> list[Table]:
    """The table in a text file, or those in the sheets of a workbook, or in the named `sheet`.

    Pass the file's `content` if `read_bytes` has already given it.
    """
    content = read_bytes(path) if content is None else content
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, str(path), sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or a locked workbook. Save it as .xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"{path}: sheet is given, but this is not a workbook. Leave it out.")
    return [TextTable(str(path), content)]


def _workbook(content: bytes, source: str, sheet: str | None) -> list[Table]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and links, which are not read
            book = _opened(content, source)
            names = {page.title.strip().casefold(): page.title for page in book.worksheets}
            if sheet is None:
                return [_sheet(page, source) for page in book.worksheets]
            if sheet.strip().casefold() not in names:
                raise InputError(
                    f"{source}: there is no sheet {sheet!r}. {suggest(sheet, names.values())}"
                )
            return [_sheet(book[names[sheet.strip().casefold()]], source)]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in any of openpyxl's layers
        raise InputError(
            f"{source}: the workbook is truncated or damaged ({error}). Save it again as .xlsx."
        ) from None


def _opened(content: bytes, source: str) -> Any:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = members(archive)
    if "xl/workbook.xml" not in names:
        raise InputError(
            f"{source}: expected an .xlsx workbook or a zip of one file, but it holds "
            f"{len(names)} files ({', '.join(names[:5])}). Unpack the one that you want."
        )
    return openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )


def _sheet(page: Any, source: str) -> Table:
    import pandas as pd

    page.reset_dimensions()  # the recorded size is often wrong
    rows, width = [], 0
    for row in page.iter_rows(values_only=True):
        filled = len(row)
        while filled and row[filled - 1] is None:
            filled -= 1
        rows.append(row[: min(filled, MOST_COLUMNS)])
        width = max(width, len(rows[-1]))
        if width * len(rows) > MOST_CELLS:
            raise InputError(
                f"{source}: sheet {page.title!r} is too large. The limit is {MOST_CELLS:,} cells."
            )
    frame = pd.DataFrame(rows, dtype=object)
    return FrameTable(f"{source}, sheet {page.title!r}", frame, name=page.title)
