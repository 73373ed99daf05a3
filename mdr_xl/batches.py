"""A folder of workbooks, each solved by itself, with a roll-up of them all."""

import hashlib
import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mdr_xl import __version__
from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.hosts.files import is_same_file, make_folder, read_bytes, write_atomically
from mdr_xl.hosts.outputs import write_output
from mdr_xl.hosts.xlsx.package import MOST_UNPACKED
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.report.plan import plan_sheets
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import TEXT, TOTAL, figures, label_width
from mdr_xl.study.executor import Executor
from mdr_xl.study.jobs import ClusterError, Job, in_one_line
from mdr_xl.study.run import solve
from mdr_xl.workbooks import open_book, problem_in

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # the last three fail, with advice, and do not vanish
MEMORY, ROLL_UP = ".mdr-batch.json", "roll-up.xlsx"
BETWEEN_SAVES = 5  # seconds, of the memory
MOST_WARNINGS, MOST_ERROR_LINES = 3, 6  # in a file's message


@dataclass(frozen=True)
class FileResult:
    """One workbook's outcome. `profit` is None where it got no plan, and `message` then says why."""

    file: str
    status: str
    profit: float | None = None
    revenue: float | None = None
    sales: float | None = None
    production: float | None = None
    message: str = ""
    reused: bool = False


class Remembered(NamedTuple):
    """What an earlier run did with a file."""

    input_digest: str
    output_digest: str
    result: FileResult


class SolvedFile(NamedTuple):
    """The workbook with its plan. `notes` are what must be said about the user's own part of it."""

    data: bytes
    result: FileResult
    notes: list[str]


def _digest(data: bytes) -> str:
    return hashlib.sha256(__version__.encode() + data).hexdigest()


def _solve(name: str, data: bytes) -> SolvedFile:
    book = open_book(data)
    plan = solve(problem_in(book))
    notes = book.write(plan_sheets(plan))
    totals = plan.profit, plan.breakdown["Revenue"], float(plan.sales.sum()), float(plan.production.sum())
    result = FileResult(name, plan.status, *totals, " ".join(plan.warnings[:MOST_WARNINGS]))
    return SolvedFile(book.to_bytes(), result, notes)


def _recall(output: Path) -> dict[str, Remembered]:
    """By file. A memory that cannot be read is none."""
    try:
        entries = json.loads((output / MEMORY).read_bytes())
        return {name: Remembered(read, left, FileResult(**result)) for name, (read, left, result) in entries.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _file_digest(path: Path) -> str:
    try:
        return _digest(read_bytes(path, MOST_UNPACKED))
    except InputError:
        return ""


def batch(
    folder: str | os.PathLike[str], output: str | os.PathLike[str], *, workers: int | None = None,
    scheduler: str | None = None, progress: Callable[[int, int], None] = lambda done, count: None,
) -> list[FileResult]:  # fmt: skip
    """Solve every workbook in `folder` into `output`, under its own name. Unchanged files are not done again."""
    return Batch(Path(folder), Path(output)).run(Executor(workers, scheduler), progress)


def _workbooks_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    paths = (path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES and not path.is_dir())
    if files := sorted(path for path in paths if not path.name.startswith(("~$", "._"))):
        return files
    raise InputError(f"There is no workbook in {folder}.")


def _status_of(error: MdrError) -> str:
    if isinstance(error, NoPlanError):
        return error.status
    return "bad_input" if isinstance(error, InputError) else "error"


class Batch:
    """One run. `notes` tell of users' work that was kept, and of a lost cluster, which leaves files `unfinished`."""

    def __init__(self, source: Path, target: Path) -> None:
        if is_same_file(source, target):
            raise InputError("The output folder must be another folder, or the plans would replace their inputs.")
        self.files, self.target = _workbooks_in(source), target
        make_folder(target)
        self.memory, self.remembered = _recall(target), time.monotonic()
        self.digests: dict[str, str] = {}
        self.results: dict[str, FileResult] = {}
        self.notes: list[str] = []
        self.unfinished: set[str] = set()

    def run(self, executor: Executor, progress: Callable[[int, int], None]) -> list[FileResult]:
        for path in filter(self._is_done, self.files):
            self.results[path.name] = replace(self.memory[path.name].result, reused=True)
        waiting = [path for path in self.files if path.name not in self.results]
        self._remember()
        outcomes = executor.run(lambda number: self._job(waiting[number]), len(waiting), isolate=True)
        try:
            for number, outcome in outcomes:
                self._record(waiting[number].name, outcome)
                progress(len(self.results), len(self.files))
        except ClusterError as error:
            self.unfinished = {path.name for path in waiting} - set(self.results)
            self.results |= {name: FileResult(name, "error", message=str(error)) for name in self.unfinished}
            self.notes.append(str(error))
        finally:
            outcomes.close()
            self._remember()
        listed = [self.results[path.name] for path in self.files]
        self._write_roll_up(listed)
        return listed

    def _write_roll_up(self, listed: list[FileResult]) -> None:
        name, taken = ROLL_UP, {each.file.lower() for each in listed}
        while name in taken:
            name = f"_{name}"
        self.notes += write_output(self.target / name, XlsxBook.new([_roll_up(listed)]).to_bytes(), name)

    def _is_done(self, path: Path) -> bool:
        known = path.name in self.memory and self.memory[path.name].input_digest == _file_digest(path)
        return known and (self.target / path.name).is_file()

    def _is_as_left(self, name: str) -> bool:
        return name in self.memory and self.memory[name].output_digest == _file_digest(self.target / name)

    def _job(self, path: Path) -> Job:
        data = read_bytes(path, MOST_UNPACKED)
        self.digests[path.name] = _digest(data)
        return partial(_solve, path.name, data)

    def _record(self, name: str, outcome: SolvedFile | MdrError) -> None:
        if isinstance(outcome, MdrError):
            self._fail(name, outcome, self._clear_old_output(name))
        else:
            try:
                self._keep(name, outcome)
            except MdrError as error:
                self._fail(name, error)
        if time.monotonic() - self.remembered > BETWEEN_SAVES:
            self._remember()

    def _keep(self, name: str, solved: SolvedFile) -> None:
        data, result, notes = solved
        notes += write_output(self.target / name, data, name, known=self._is_as_left(name))
        self.memory[name] = Remembered(self.digests[name], _file_digest(self.target / name), result)
        self.results[name] = replace(result, message=" ".join([*notes, result.message]).strip())
        self.notes += [f"{name}: {note}" for note in notes]

    def _fail(self, name: str, error: MdrError, besides: str = "") -> None:
        self.results[name] = FileResult(name, _status_of(error), message=in_one_line(error, MOST_ERROR_LINES) + besides)
        self.memory.pop(name, None)

    def _clear_old_output(self, name: str) -> str:
        """Our own plan for older inputs would pass for this one's. Gives a sentence on any file that stays."""
        if self._is_as_left(name):
            with suppress(OSError):
                (self.target / name).unlink()
        stays = " The file of this name in the output folder is from before, and is left as it is."
        return stays if (self.target / name).is_file() else ""

    def _remember(self) -> None:
        entries = {name: (read, left, asdict(result)) for name, (read, left, result) in self.memory.items()}
        write_atomically(self.target / MEMORY, json.dumps(entries).encode())
        self.remembered = time.monotonic()


def _roll_up(results: list[FileResult]) -> Sheet:
    planned, names = sum(each.profit is not None for each in results), [each.file for each in results]
    sheet = Sheet.own(
        "batch",
        "Batch roll-up",
        f"{planned:,} of {len(results):,} workbooks got a plan.",
        [label_width(names), 13, 17, 17, 15, 15, 70],
    )
    totals = {
        name.capitalize(): np.array([getattr(each, name) for each in results], float)
        for name in ("profit", "revenue", "sales", "production")
    }
    sheet.freeze, sheet.landscape = (sheet.row + 1, 1), True
    columns = [(name, values, figures(values)) for name, values in totals.items()]
    messages = [("Message", [each.message for each in results], TEXT.but(wrap=True))]
    sheet.table(
        [("File", names, TEXT), ("Status", [each.status for each in results], TEXT), *columns, *messages],
        name="mdr_out_batch",
    )
    sheet.put(
        sheet.row,
        0,
        [["Total", None, *(float(np.nansum(values)) for values in totals.values()), None]],
        TOTAL.but(number="#,##0"),
    )
    return sheet
