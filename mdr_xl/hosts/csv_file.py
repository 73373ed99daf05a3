"""A sales history from a CSV file, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from mdr_xl.errors import InputError
from mdr_xl.hosts.files import read_bytes
from mdr_xl.reading.cells import MOST_CELLS, Cells
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.history_columns import header_score
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.tables.table import HEADER_SEARCH

LARGEST = 100 * 2**20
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


def _decoded(data: bytes, products: Labels) -> str:
    """A file that marks no encoding and is not UTF-8 is read in the code page that makes most of its products match."""
    marked = next((encoding for mark, encoding in MARKS if data.startswith(mark)), None)
    if marked or data[:200].count(0) > 10:
        return data.decode(marked or ("utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"))
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        fields = set(
            islice((field for field in re.split(rb'[,;\t\r\n"]', data[: 2**22]) if not field.isascii()), 20_000)
        )

    def matches(encoding: str) -> int:
        return sum(products.find(field.decode(encoding, "replace")) >= 0 for field in fields)

    return data.decode(max(CODE_PAGES, key=matches), "replace")


def history_block(path: Path, products: Labels) -> Block:
    data = read_bytes(path, LARGEST)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{path.name} is a workbook, not a CSV file. Save the history as CSV, or name its range mdr_history."
        )
    try:
        text = _decoded(data, products).rstrip("\x1a\0")

        def rows(separator: str) -> Iterator[list[str]]:
            return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)

        def header(separator: str) -> tuple[int, int, int]:
            scored = (
                (header_score(row), -number, len(row))
                for number, row in enumerate(islice(rows(separator), HEADER_SEARCH))
            )
            return max(scored, default=(0, 0, 0))

        separator = max(",;\t|", key=header)
        (known, above, width), table = header(separator), list(islice(rows(separator), MOST_CELLS // 4))
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path.name} cannot be read as CSV ({error}). Save it again as CSV UTF-8.") from None
    if not known or len(table) <= 1 - above:
        raise InputError(f"{path.name} needs a header row with product, date and quantity, and rows below it.")
    if len(table) == MOST_CELLS // 4:
        raise InputError(
            f"{path.name} has more than the limit of {len(table) - 1:,} rows. Total the sales by week or month."
        )
    for number, row in enumerate(table[-above:], 1 - above):
        if any(field.strip() for field in row[width:]):
            raise InputError(
                f"{path.name}, row {number}: there are more fields than in the header. "
                f'Put quotes around any that hold "{separator}".'
            )
    return Block.of(path.name, path.name, Cells.of(table))
