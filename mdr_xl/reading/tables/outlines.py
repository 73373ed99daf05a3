"""A bill as an ERP system lists it: each component under its parent, a level deeper."""

import re
from collections.abc import Sequence

from mdr_xl.reading.meanings.labels import as_label

INDENT = re.compile(r"[\s.\-–>+|_·•*└├│─]*")
NUMBERED = re.compile(r"[1-9]\d*(\.\d+)+\.?")


def depths_of_levels(levels: Sequence[object]) -> list[int | None]:
    """From 0, 1, 2; or .1, ..2; or 1, 1.1, 1.1.1; or dots alone. None where a cell says nothing."""
    texts = ["" if as_label(level) is None else str(as_label(level)) for level in levels]
    if any(map(NUMBERED.fullmatch, texts)):
        return [len(text.strip(".").split(".")) if text else None for text in texts]
    return list(map(_depth, texts))


def _depth(text: str) -> int | None:
    if digits := re.findall(r"\d+", text):
        return int(digits[-1][:3])  # Excel turns .1 into 0.1
    return len(text) if text and INDENT.fullmatch(text) else None


def without_indent(label: object) -> tuple[object, int]:
    """And how deep that was."""
    indent = INDENT.match(label) if isinstance(label, str) else None
    return (str(label)[indent.end() :], indent.end()) if indent else (label, 0)


def parent_rows(depths: Sequence[int]) -> list[int | None]:
    """For each row, the nearest above it that is less deep."""
    found, open_rows = [], list[int]()
    for row, depth in enumerate(depths):
        while open_rows and depths[open_rows[-1]] >= depth:
            open_rows.pop()
        found.append(open_rows[-1] if open_rows else None)
        open_rows.append(row)
    return found
