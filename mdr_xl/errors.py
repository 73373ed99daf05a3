"""The two ways a plan is refused, each in sentences that a planner can act on."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

NO_MEMORY = "The computer ran out of memory. Close other programs, or plan fewer products or periods at a time."


def column_letters(column: int) -> str:
    """A column's letters, counting from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@dataclass(frozen=True)
class Cell:
    """A place in a workbook. Rows and columns count from 0."""

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.address}"


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where, what, and what to do."""

    text: str
    cell: Cell | None = None
    about: str = ""
    parameter: str = ""

    def __str__(self) -> str:
        place = str(self.cell or "")
        if self.about:
            place = f"{place} ({self.about})" if place else self.about
        return f"{place}: {self.text}" if place else self.text


class MdrError(Exception):
    """An error whose message is meant for the user."""

    exit_status = 1


class InputError(MdrError):
    """The input cannot be used. `faults` lists everything found wrong."""

    exit_status = 2

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


@dataclass(frozen=True)
class Remedy:
    """A new value for one input. With the error's other remedies, it makes a plan possible."""

    parameter: str
    item: str | None
    period: str
    value: float
    cell: Cell | None
    text: str


class NoPlanError(MdrError):
    """No plan exists, or none could be proved. `status` is infeasible, unbounded, not_concave or failed."""

    exit_status = 3

    def __init__(
        self, status: str, reason: str, clashes: tuple[Fault, ...] = (), remedies: tuple[Remedy, ...] = ()
    ) -> None:
        super().__init__(status, reason, clashes, remedies)
        self.status, self.reason, self.clashes, self.remedies = status, reason, clashes, remedies
        self._warnings: tuple[str, ...] = ()  # about the inputs, which may be the true cause

    def lines(self, most: int = 12) -> list[Fault]:
        """The message a line at a time, each with the cell that it speaks of."""
        lines = [Fault(self.reason), *first_few(self.clashes, most)]
        if self.remedies:
            lines.append(Fault("The smallest change that makes a plan possible:"))
            lines += first_few([Fault(remedy.text, remedy.cell) for remedy in self.remedies], most)
        return lines + first_few((Fault(f"Also: {each}") for each in self._warnings), most // 2)

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "profit": None,
            "message": str(self),
            "clashes": [str(clash) for clash in self.clashes],
            "remedies": [vars(each) | {"cell": each.cell and str(each.cell)} for each in self.remedies],
        }

    def __str__(self) -> str:
        return "\n".join(map(str, self.lines()))


def first_few(faults: Iterable[Fault], most: int) -> list[Fault]:
    listed = list(faults)
    return listed if len(listed) <= most else [*listed[:most], Fault(f"... and {len(listed) - most:,} more.")]


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.01) -> str:
    """A sentence, with a leading space, that offers the nearest known name."""
    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower()[:80], by_lower, n=1, cutoff=cutoff)
    return f' Did you mean "{by_lower[nearest[0]]}"?' if nearest else ""
