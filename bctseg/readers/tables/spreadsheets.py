"""A sheet of an .xlsx workbook as rows of cells, through openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from typing import IO, Any

from bctseg.errors import BctsegError
from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.streams import MAX_WHOLE_BYTES
from bctseg.readers.tables.layout import folded
from bctseg.readers.tables.rows import Row, is_comment

SIGNATURES = (b"PK\x03\x04",)


def sheet_rows(file: IO[bytes], origin: Origin) -> list[Row]:
    """The rows of `--sheet`, or of the first. A formula gives the value that was saved with it."""
    import openpyxl

    try:
        _check_archive(file, origin)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # Of styles that it leaves out.
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                rows = list(_rows(_chosen(book.worksheets, origin)))
    except (BctsegError, MemoryError):
        raise
    except Exception as error:  # The zip, the XML and openpyxl each have their own errors.
        raise origin.error(
            "this zip archive or spreadsheet is cut or damaged; copy or save it again"
        ) from error
    width = max((len(cells) for _, cells in rows), default=0)
    return [(line, cells and cells + [""] * (width - len(cells))) for line, cells in rows]


def _check_archive(file: IO[bytes], origin: Origin) -> None:
    with zipfile.ZipFile(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise origin.error(
                "this is a zip archive, or a spreadsheet other than .xlsx; "
                "unpack it, or save the sheet as .xlsx or CSV"
            )
        if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE_BYTES:
            raise origin.error(
                f"it unpacks to over the limit of {MAX_WHOLE_BYTES // 10**6} MB; "
                "save the sheet as CSV"
            )


def _chosen(sheets: list[Any], origin: Origin) -> Any:
    names, wanted = [sheet.title for sheet in sheets], origin.options.sheet
    if wanted is None:
        shown = next((sheet for sheet in sheets if sheet.sheet_state == "visible"), sheets[0])
        if len(sheets) > 1:
            origin.note(f"read the sheet {quoted(shown.title)}; --sheet takes {listed(names, 30)}")
        return shown
    text = str(wanted)
    if isinstance(wanted, str) and folded(text) in map(folded, names):
        return sheets[list(map(folded, names)).index(folded(text))]
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(sheets):
        return sheets[int(text) - 1]
    raise origin.error(f"--sheet {quoted(text)} is not a sheet; they are {listed(names, 30)}")


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare too few rows, and the rest would be lost.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = list(map(_text, values))
        while cells and not cells[-1]:
            cells.pop()
        if not (len(cells) == 1 and is_comment(cells[0])):
            yield number, cells


def _text(value: Any) -> str:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else str(value).strip()
