"""From names and addresses to areas."""

import re
from collections.abc import Sequence

from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area, Name

REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!:,;()\[\]]+))!([$\w]+(?::[$\w]+)?)")
CORNER = re.compile(r"\$?([A-Za-z]{0,3})\$?(\d{0,7})")
OTHER_NAME = re.compile(r"(?i)([^\[\]!(),]+)(\[(#all|#data|\[#headers\], ?\[#data\])?\])?")  # or a whole table
MOST_FOLLOWED = 5  # names that stand for names


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def area_at(sheet: str, address: str) -> Area:
    """An address such as B2:D9, B:D or 2:9. Raises ValueError for anything else."""
    parts = address.split(":")
    corners = [match.groups() for part in parts if (match := CORNER.fullmatch(part)) and any(match.groups())]
    is_cell = len(parts) == len(corners) == 1 and all(corners[0])
    is_span = len(parts) == len(corners) == 2
    if not (is_cell or is_span):
        raise ValueError(address)
    columns = [column_number(letters) for letters, _ in corners if letters] or [0, LAST_COLUMN]
    rows = [int(digits) - 1 for _, digits in corners if digits] or [0, LAST_ROW]
    if min(rows) < 0 or max(rows) > LAST_ROW or max(columns) > LAST_COLUMN:
        raise ValueError(address)
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))


def resolve(name: Name, names: Sequence[Name], sheets: Sequence[str], depth: int = 0) -> Area | str:
    """The area that a name stands for, or the end of a sentence that says why it has none."""
    if isinstance(name.target, Area):
        return name.target
    text = name.target.strip().removeprefix("=").strip()
    if "#REF!" in text.upper():
        return "refers to cells that were deleted (#REF!)"
    if match := REFERENCE.fullmatch(text):
        wanted = match[2] or match[1].replace("''", "'")
        sheet = next((each for each in sheets if each.casefold() == wanted.casefold()), None)
        try:
            return area_at(sheet, match[3]) if sheet else f'refers to "{wanted}", which is not a sheet of this workbook'
        except ValueError:
            text = match[3]
    if depth < MOST_FOLLOWED and (other := OTHER_NAME.fullmatch(text)):
        for each in names:
            if each is not name and each.name.casefold() == other[1].casefold():
                return resolve(each, names, sheets, depth + 1)
    if len(REFERENCE.findall(text)) > 1 and not re.search(r"\w\(", text):
        return f"has several areas ({text[:80]})"
    return f"is a formula ({text[:80]}), not a range of cells"
