"""The one account of a reading. Every line that holds a number ends in it: used, converted or left out.

A range is opened here before it is read. When the reading ends, any number that nothing has accounted for is left out
with a warning, so a line cannot be dropped in silence even by mistake.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.grids import Array
from mdr_xl.model.reading import LeftOut, Reading, Used
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.meanings.numbers import Dialect, holds_a_number

MOST_PER_RANGE = 100  # faults, and warnings


@dataclass(frozen=True, eq=False)
class Account:
    block: Block
    settled: Array


@dataclass
class Ledger:
    """`dialect` gathers the evidence on how numbers and dates are typed."""

    dialect: Dialect = field(default_factory=Dialect)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    conversions: list[Fault] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    used: list[Used] = field(default_factory=list)
    accounts: dict[str, Account] = field(default_factory=dict)
    fault_counts: Counter[str] = field(default_factory=Counter)
    warning_counts: Counter[str] = field(default_factory=Counter)

    def open(self, block: Block) -> None:
        self.accounts.setdefault(block.name, Account(block, np.zeros(block.values.shape, bool)))

    def settle(self, part: Block) -> None:
        """Mark cells as accounted for. Their figures are read, or they are labels."""
        if account := self.accounts.get(part.name):
            upright = part.transposed() if part.flipped else part
            rows = np.searchsorted(account.block.rows, upright.rows)
            columns = np.searchsorted(account.block.columns, upright.columns)
            account.settled[np.ix_(rows, columns)] = True

    def use(self, name: str, cells: Block, count: int, heading: str) -> None:
        """Enter a line of labels or words as read. Figures are entered with their layer."""
        self.used.append(Used(name, cells.cell(0, 0), cells.address, count, heading))

    def leave_out(self, line: Block, cell: Cell, reason: str, warn: bool = True) -> None:
        """Drop a line. One with no number in it is not worth an entry."""
        self.settle(line)
        if holds_a_number(line.values):
            self.pass_over(cell, reason, warn)

    def leave_out_rows(self, rows: Block, column: int, reason: str) -> None:
        """Many rows for one reason and with no warning, each at its cell in `column`."""
        self.settle(rows)
        numbered = (row for row, values in enumerate(rows.values) if holds_a_number(values))
        self.left_out += [LeftOut(rows.cell(row, column), reason) for row in numbered]

    def pass_over(self, cell: Cell, reason: str, warn: bool = True) -> None:
        """Figures that were settled, and then turned out not to be used."""
        self.left_out.append(LeftOut(cell, reason))
        if warn:
            self.warn(cell, reason)

    def convert(self, cell: Cell, text: str) -> None:
        self.conversions.append(Fault(text, cell))

    def warn(self, cell: Cell | None, text: str) -> None:
        sheet = cell.sheet if cell else ""
        self.warning_counts[sheet] += 1
        if self.warning_counts[sheet] <= MOST_PER_RANGE:
            self.warnings.append(Fault(text, cell))
        elif self.warning_counts[sheet] == MOST_PER_RANGE + 1:
            self.warnings.append(Fault(f"The sheet {sheet} has more warnings than these {MOST_PER_RANGE}."))

    def fault(self, block: Block, row: int, column: int, text: str, about: str = "", parameter: str = "") -> None:
        self.fault_at(block.name, block.cell(row, column), text, about, parameter)

    def fault_at(self, name: str, cell: Cell, text: str, about: str = "", parameter: str = "") -> None:
        """`name` is the range's."""
        self.fault_counts[name] += 1
        if self.fault_counts[name] <= MOST_PER_RANGE:
            self.faults.append(Fault(text, cell, about, parameter))
        elif self.fault_counts[name] == MOST_PER_RANGE + 1:
            self.faults.append(Fault(f"{name} has more faults than these {MOST_PER_RANGE}.", parameter=parameter))

    def absorb(self, other: "Ledger") -> None:
        """Take over what a trial, or the reading of another file, has found."""
        self.faults += other.faults
        self.warnings += other.warnings
        self.conversions += other.conversions
        self.left_out += other.left_out
        self.used += other.used
        self.fault_counts += other.fault_counts

    def close(self) -> None:
        """Leave out whatever is still open. A range with a fault has not been read to its end, and says so itself."""
        for name, account in self.accounts.items():
            if self.fault_counts[name]:
                continue
            for row in np.flatnonzero(~account.settled.all(axis=1)).tolist():
                rest = account.block.part([row], np.flatnonzero(~account.settled[row]))
                numbered = [column for column in range(len(rest.columns)) if holds_a_number(rest.values[:, column])]
                if numbered:
                    self.pass_over(rest.cell(0, numbered[0]), f"This figure has no place in {name}, and is not read.")
        self.accounts.clear()

    def reading(self) -> Reading:
        """Each list in the order of the cells, sheet by sheet."""
        sheets: dict[str, int] = {}

        def order(entry: Used | Fault | LeftOut) -> tuple[int, int, int]:
            cell = entry.cell or Cell("", 0, 0)
            return sheets.setdefault(cell.sheet, len(sheets)), cell.row, cell.column

        used = sorted(self.used, key=order)
        conversions = dict.fromkeys(sorted(self.conversions, key=order))
        return Reading(tuple(used), tuple(conversions), tuple(sorted(dict.fromkeys(self.left_out), key=order)))
