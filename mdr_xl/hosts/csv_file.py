"""A sales history from a CSV file, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mdr_xl.errors import InputError
from mdr_xl.hosts.files import read_bytes
from mdr_xl.reading.cells import MOST_CELLS, Cells
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.history_columns import header_score
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.tables.table import HEADER_SEARCH

LARGEST = 100 * 2**20
MOST_ROWS = MOST_CELLS // 4
SEPARATORS = ",;\t|"
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = (
    "cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp950",
    "cp949", "latin-1",
)  # fmt: skip


class HeaderRank(NamedTuple):
    """Of a row as the header. The weightiest first."""

    score: int = 0
    nearness_to_top: int = 0  # minus the rows above it
    width: int = 0


def _wide_encoding(data: bytes) -> str:
    """UTF-16 or UTF-32, by its mark; or UTF-16 by the zeros in every other byte."""
    if marked := next((encoding for mark, encoding in MARKS if data.startswith(mark)), ""):
        return marked
    start = data[:200]
    if start.count(0) <= 10:
        return ""
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decoded(data: bytes, products: Labels) -> str:
    """A file that marks no encoding and is not UTF-8 is read in the code page that makes most of its products match."""
    if encoding := _wide_encoding(data):
        return data.decode(encoding)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        telling = (field for field in re.split(rb'[,;\t\r\n"]', data[: 2**22]) if not field.isascii())
        fields = set(islice(telling, 20_000))

    def matches(encoding: str) -> int:
        return sum(products.find(field.decode(encoding, "replace")) >= 0 for field in fields)

    return data.decode(max(CODE_PAGES, key=matches), "replace")


def _rows(text: str, separator: str, most: int) -> list[list[str]]:
    return list(islice(csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True), most))


def _best_header(text: str, separator: str) -> HeaderRank:
    rows = enumerate(_rows(text, separator, HEADER_SEARCH))
    return max((HeaderRank(header_score(row), -above, len(row)) for above, row in rows), default=HeaderRank())


def history_block(path: Path, products: Labels) -> Block:
    data = read_bytes(path, LARGEST)
    if data.startswith(WORKBOOK_STARTS):
        raise InputError(
            f"{path.name} is a workbook, not a CSV file. Save the history as CSV, or name its range mdr_history."
        )
    try:
        text = _decoded(data, products).rstrip("\x1a\0")
        headers = {separator: _best_header(text, separator) for separator in SEPARATORS}
        separator = max(headers, key=headers.__getitem__)
        table = _rows(text, separator, MOST_ROWS)
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path.name} cannot be read as CSV ({error}). Save it again as CSV UTF-8.") from None
    _require_fit(path.name, table, headers[separator], separator)
    return Block.of(path.name, path.name, Cells.of(table))


def _require_fit(name: str, table: list[list[str]], header: HeaderRank, separator: str) -> None:
    top = -header.nearness_to_top
    if not header.score or len(table) <= top + 1:
        raise InputError(f"{name} needs a header row with product, date and quantity, and rows below it.")
    if len(table) == MOST_ROWS:
        raise InputError(f"{name} has more than the limit of {MOST_ROWS - 1:,} rows. Total the sales by week or month.")
    for number, row in enumerate(table[top:], top + 1):
        if any(field.strip() for field in row[header.width :]):
            raise InputError(
                f"{name}, row {number}: there are more fields than in the header. "
                f'Put quotes around any that hold "{separator}".'
            )
