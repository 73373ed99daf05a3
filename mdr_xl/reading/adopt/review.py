"""The ordinary reader reads the draft before it is written. Its faults are the questions for the planner."""

from dataclasses import dataclass
from datetime import date

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.adoption import TOP_ROW, Adoption, Link, NotUsed, Rows
from mdr_xl.reading.adopt.draft import Draft
from mdr_xl.reading.adopt.facts import WORK, Notes
from mdr_xl.reading.cells import Area, Cells, Host, Name
from mdr_xl.reading.check import Checked, check
from mdr_xl.reading.meanings.numbers import QUESTION

SPARE_SETTINGS = 3
LONGEST_TITLE = 28  # with room for a number, within Excel's 31
# What the reader may say is missing, and the question for each.
MISSING = {
    "opening_workforce": "How many people are employed now?",
    "hours_per_worker": "How many regular hours does one person work in a period?",
    "working_days": "How many days are worked in a period?",
    "hours_per_day": "How many regular hours does one person work in a day?",
    "periods_per_year": "How many periods has a year: 12 for months, 4 for quarters, 52 for weeks?",
    "unit_cost": "What does a unit cost to make, apart from labor?",
    "wage": "What is one person paid for one period?",
    "labor_time": "How many hours of labor does a unit take?",
}


@dataclass(frozen=True)
class DraftHost:
    """The ranges as they will be on their sheets."""

    ranges: dict[str, Rows]
    titles: dict[str, str]
    epoch: date

    def names(self) -> list[Name]:
        corners = {name: (TOP_ROW, 0, TOP_ROW + len(rows) - 1, len(rows[0]) - 1) for name, rows in self.ranges.items()}
        return [Name(f"mdr_{name}", Area(self.titles[name], *each)) for name, each in corners.items()]

    def sheet_names(self) -> list[str]:
        return list(self.titles.values())

    def cells(self, area: Area, most_rows: int) -> Cells:
        rows = next(rows for name, rows in self.ranges.items() if self.titles[name] == area.sheet)
        return Cells.of([[each.value if isinstance(each, Link) else each for each in row] for row in rows], TOP_ROW)

    def number_format(self, cell: Cell) -> str:
        return ""

    def merged(self, area: Area) -> list[Area]:
        return []


def reviewed(draft: Draft, host: Host, not_used: tuple[NotUsed, ...], notes: Notes) -> Adoption:
    titles = _free_titles(host, list(draft.ranges))

    def read() -> Checked:
        return check(DraftHost(draft.ranges, titles, host.epoch))

    found = read()
    wanted = _without_work(draft) or _missing(found, draft)
    while wanted:
        draft.ask(wanted, MISSING[wanted])
        found = read()
        wanted = _missing(found, draft)
    for _ in range(SPARE_SETTINGS):
        draft.set(None, None)
    questions = tuple(fault for fault in found.faults if not _has_its_own_row(fault, draft))
    warnings = (*dict.fromkeys(notes.warnings), *map(Fault, found.warnings))
    return Adoption(draft.ranges, titles, tuple(draft.sources), questions, warnings, not_used, found.reading)


def _free_titles(host: Host, names: list[str]) -> dict[str, str]:
    """A title for each range's sheet, and under "" one for the account."""
    taken, found = {title.casefold() for title in host.sheet_names()}, {}
    for name in ("", *names):
        title = f"Plan {name.replace('_', ' ')}"[:LONGEST_TITLE] if name else "Adopted"
        choices = (f"{title} {number}" if number > 1 else title for number in range(1, len(taken) + 2))
        found[name] = next(each for each in choices if each.casefold() not in taken)
    return found


def _without_work(draft: Draft) -> str:
    """People with nothing to do would all be laid off, so their work has surely been missed."""
    is_paid = "opening_workforce" in draft.given and draft.given & {"wage", "hourly_wage", "hire_cost", "layoff_cost"}
    has_work = draft.given & {*WORK}
    return "labor_time" if is_paid and not has_work else ""


def _asked(draft: Draft) -> set[object]:
    return {row[0] for row in draft.settings}


def _missing(found: Checked, draft: Draft) -> str:
    """A setting that the reader asks for, and that has no row yet."""
    wanted = (name for fault in found.faults for name in MISSING if _asks_for(fault, name))
    return next((name for name in wanted if name not in _asked(draft) and name not in draft.given), "")


def _asks_for(fault: Fault, name: str) -> bool:
    return fault.parameter == name or f"Give {name}" in fault.text


def _has_its_own_row(fault: Fault, draft: Draft) -> bool:
    """A fault that only says what a question already asks."""
    asked = [name for name in MISSING if name in _asked(draft) and name not in draft.given]
    is_a_question = any(row[1] == f"{QUESTION}{fault.text}" for row in draft.settings)
    return not is_a_question and any(_asks_for(fault, name) for name in asked)
