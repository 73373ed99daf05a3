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

import numpy as np

from mdr_xl import __version__
from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.hosts.files import is_same_file, make_folder, read_bytes, write_atomically
from mdr_xl.hosts.xlsx.package import MOST_UNPACKED
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.report.sheet import TEXT, TOTAL, Sheet, figures, label_width
from mdr_xl.study.executor import Executor, Job
from mdr_xl.workbooks import solve_workbook

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # the last three fail, with advice, and do not vanish
MEMORY, ROLL_UP = ".mdr-batch.json", "roll-up.xlsx"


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


def _digest(data: bytes) -> str:
    return hashlib.sha256(__version__.encode() + data).hexdigest()


def _solve(name: str, data: bytes) -> tuple[bytes, FileResult]:
    solved, plan = solve_workbook(data)
    totals = plan.profit, plan.breakdown["Revenue"], float(plan.sales.sum()), float(plan.production.sum())
    return solved, FileResult(name, plan.status, *totals, " ".join(plan.warnings[:3]))


def _recall(output: Path) -> dict[str, tuple[str, str, FileResult]]:
    """By file: the digests of its input and its output, and its result. A memory that cannot be read is none."""
    try:
        entries = json.loads((output / MEMORY).read_bytes())
        return {name: (source, target, FileResult(**result)) for name, (source, target, result) in entries.items()}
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
    source, target = Path(folder), Path(output)
    if not source.is_dir():
        raise InputError(f"There is no folder {source}.")
    if is_same_file(source, target):
        raise InputError("The output folder must be another folder, or the plans would replace their inputs.")
    files = sorted(
        path
        for path in source.iterdir()
        if path.suffix.lower() in SUFFIXES and not path.name.startswith(("~$", "._")) and not path.is_dir()
    )
    if not files:
        raise InputError(f"There is no workbook in {source}.")
    make_folder(target)
    memory, digests, results = _recall(target), {}, {}
    for path in files:
        if path.name in memory and memory[path.name][0] == _file_digest(path) and (target / path.name).is_file():
            results[path.name] = replace(memory[path.name][2], reused=True)
    waiting = [path for path in files if path.name not in results]

    def job(number: int) -> Job:
        data = read_bytes(waiting[number], MOST_UNPACKED)
        digests[number] = _digest(data)
        return partial(_solve, waiting[number].name, data)

    def remember() -> float:
        entries = {name: (first, second, asdict(result)) for name, (first, second, result) in memory.items()}
        write_atomically(target / MEMORY, json.dumps(entries).encode())
        return time.monotonic()

    remembered = remember()
    try:
        for number, outcome in Executor(workers, scheduler).run(job, len(waiting), isolate=True):
            name = waiting[number].name
            try:
                if isinstance(outcome, MdrError):
                    raise outcome
                write_atomically(target / name, outcome[0])
                results[name], memory[name] = outcome[1], (digests[number], _digest(outcome[0]), outcome[1])
            except MdrError as error:
                status = (
                    error.status
                    if isinstance(error, NoPlanError)
                    else "bad_input"
                    if isinstance(error, InputError)
                    else "error"
                )
                results[name] = FileResult(name, status, message=" ".join(str(error).splitlines()[:6]))
                if name in memory and memory.pop(name)[1] == _file_digest(target / name):
                    with suppress(OSError):  # our own plan for older inputs would pass for this one's
                        (target / name).unlink()
            progress(len(results), len(files))
            remembered = remember() if time.monotonic() - remembered > 5 else remembered
    finally:
        remember()
    listed, roll_up = [results[path.name] for path in files], ROLL_UP
    while roll_up in {name.lower() for name in results}:
        roll_up = f"_{roll_up}"
    write_atomically(target / roll_up, XlsxBook.new([_roll_up(listed)]).to_bytes())
    return listed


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
