"""Cells of the form <c r="B2" s="3"><v>1.5</v></c>, which are nearly all of a large sheet, found for all at once.

The XML is read eight bytes at a time as whole numbers, so no Python object is made for any piece of a cell.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array

FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], "<u8")  # masks
EXACT_DIGITS = 15
POWERS_OF_TEN = np.array([float(10**power) for power in range(EXACT_DIGITS + 1)])
# What a cell's attributes make of its stored value. Any other kind is a style, whose number format shows a unit.
NUMBER, SHARED, OTHER = -1, -2, -3


@dataclass(frozen=True, eq=False)
class PlainCells:
    """Rows and columns count from 0. `numbers` are places in the shared strings where the kind is SHARED."""

    rows: Array
    columns: Array
    numbers: Array
    kinds: Array
    others: bytes  # the XML of every other cell


def _count_on(characters: Array, places: Array, first: str, base: int, most: int, offset: int) -> Array:
    """The number spelt by up to `most` digits or letters from each place. `places` move past them."""
    number = np.zeros(len(places), np.int32)
    for _ in range(most):
        digit = characters[places] - np.uint8(ord(first))
        if not (found := digit < base).any():
            break
        number = np.where(found, number * base + digit + offset, number)
        places += found
    return number


def as_numbers(texts: Array, lengths: Array) -> Array:
    """A short decimal is its digits over a power of ten. Both are exact floats, so the result is float()'s, sooner."""
    whole, (digits, points, decimals) = np.zeros(len(texts)), np.zeros((3, len(texts)), np.uint8)
    characters = np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)
    for place in range(min(lengths.max(initial=0), EXACT_DIGITS)):
        character = characters[:, place].copy()
        digit = character - np.uint8(ord("0"))
        is_digit = digit < 10
        whole = np.where(is_digit, whole * 10 + digit, whole)
        digits += is_digit
        decimals += is_digit & (points > 0)
        points += character == ord(".")
    numbers = whole / POWERS_OF_TEN[decimals]
    unusual = (digits + points != lengths) | (points > 1) | (digits == 0)
    numbers[unusual] = texts[unusual].astype(float)
    return numbers


def plain_cells(xml: bytes, kind_of: Callable[[bytes], int]) -> PlainCells:
    """Raises ValueError where a stored value is not a number."""
    padded = xml + bytes(64)
    characters, words = np.frombuffer(padded, np.uint8), np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))

    def reads(places: Array, text: bytes) -> Array:
        return words[places] & FIRST_BYTES[len(text)] == np.uint64(int.from_bytes(text, "little"))

    def texts(places: Array, lengths: Array) -> Array:
        count = 8 * max(-(-int(lengths.max(initial=0)) // 8), 1)
        pieces = [words[places + skip] & FIRST_BYTES[np.clip(lengths - skip, 0, 8)] for skip in range(0, count, 8)]
        return np.column_stack(pieces).view(f"S{count}")[:, 0]

    tags = np.append(np.flatnonzero(characters == ord("<")), [len(xml)] * 2)
    cells = np.flatnonzero(characters[tags + 1] == ord("c"))
    starts, opens, closes = tags[cells], tags[cells + 1], tags[cells + 2]
    quote = starts + len('<c r="')
    columns = _count_on(characters, quote, "A", 26, 3, offset=1)
    rows = _count_on(characters, quote, "0", 10, 7, offset=0)
    attribute_lengths, value_lengths = opens - quote - len('">'), closes - opens - len("<v>")
    plain = reads(starts, b'<c r="') & reads(quote, b'"') & reads(opens - 1, b"><v>") & reads(closes, b"</v></c>")
    plain &= (rows > 0) & (columns > 0) & (attribute_lengths <= 24) & (value_lengths > 0) & (value_lengths <= 24)

    attributes = texts(quote + 1, attribute_lengths * plain)
    runs = np.flatnonzero(np.append(len(cells) > 0, attributes[1:] != attributes[:-1]))
    firsts = attributes[runs].tolist()
    known = {each: kind_of(each) for each in set(firsts)}
    kinds = np.repeat(np.array([known[each] for each in firsts], np.int32), np.diff(runs, append=len(cells)))
    plain &= kinds != OTHER
    numbers = as_numbers(texts(opens[plain] + len("<v>"), value_lengths[plain]), value_lengths[plain])
    spans = zip(starts[~plain].tolist(), np.append(starts, len(xml))[1:][~plain].tolist())
    others = b"".join(xml[start:stop] for start, stop in spans)
    return PlainCells(rows[plain] - 1, columns[plain] - 1, numbers, kinds[plain], others)
