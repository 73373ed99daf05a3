"""What each button does. Each is a thin caller of what the commands use."""

import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from mdr_xl.errors import Fault, InputError, MdrError, NoPlanError, first_few
from mdr_xl.excel.turn import undisturbed
from mdr_xl.hosts.files import make_folder, write_atomically
from mdr_xl.hosts.live import LiveBook
from mdr_xl.hosts.own_sheets import own_sheets
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.reading.reader import read_problem
from mdr_xl.report import status
from mdr_xl.report.explanation import check_sheet
from mdr_xl.report.inputs import record_sheet
from mdr_xl.report.plan import plan_sheets
from mdr_xl.report.reading import reading_sheet
from mdr_xl.report.sheet import Sheet

CLICK = "Click a cell's name to go there."
OLD_PLAN = "The plan shown is the old one."
FAILED = "OLD PLAN: the last Solve failed. See MDR Check"
OVERRIDDEN = "OUT OF DATE: the overrides have changed. Solve again"
MOST_IN_BOX = 5  # faults
RENEWING = ("solve", "replan")


def _plan(book: LiveBook) -> Plan:
    from mdr_xl.study.run import solve

    book.show_progress("Reading the inputs")
    return solve(read_problem(book), book.show_progress)


def documents() -> Path:
    """Windows knows where the folder is now, which may be in OneDrive."""
    if sys.platform != "win32":
        return Path.home() / "Documents"
    from win32com.shell import shell, shellcon

    return Path(shell.SHGetFolderPath(0, shellcon.CSIDL_PERSONAL, None, 0))


def _save_new(book: LiveBook, name: str, data: bytes, suffix: str = ".xlsx") -> Path:
    """In the user's documents, under a name that is free or already holds just this.

    Excel cannot open two workbooks of one name, even from different folders.
    """
    make_folder(folder := documents() / "MDR")
    in_use = {each.name.casefold() for each in book.book.app.books}
    names = (f"{name} {number}{suffix}" if number > 1 else name + suffix for number in count(1))
    paths = (folder / each for each in names if each.casefold() not in in_use)
    path = next(path for path in paths if not path.exists() or (name != "New plan" and path.read_bytes() == data))
    if not path.exists():
        write_atomically(path, data)
    return path


def _save_sheets(book: LiveBook, name: str, sheets: list[Sheet]) -> Path:
    from mdr_xl.hosts.xlsx.workbook import XlsxBook

    return _save_new(book, name, XlsxBook.new(sheets).to_bytes())


def new_plan(book: LiveBook, start: str) -> Path:
    from mdr_xl.examples import template

    return _save_sheets(book, "New plan", template.sheets(start=start or template.USUAL))


def example(book: LiveBook, _: str) -> Path:
    from mdr_xl.examples import motors

    return _save_sheets(book, "Six motors", motors.sheets())


def show_help(book: LiveBook, _: str) -> Path:
    from mdr_xl.report.help import help_sheets

    return _save_sheets(book, "MDR help", help_sheets())


def check(book: LiveBook, _: str) -> None:
    from mdr_xl.reading.check import check as checked

    found = checked(book)
    if found.reading.used:
        book.write([reading_sheet(found.reading)])
    if found.faults:
        raise InputError(found.faults)
    note = "The inputs can be solved. MDR Reading shows what was read from where."
    note += " These are worth a look." if found.warnings else ""
    book.write([check_sheet("No problems", note, [Fault(warning) for warning in found.warnings])])


def adopt(book: LiveBook, _: str) -> None:
    from mdr_xl.reading.adopt import adopt as adopted
    from mdr_xl.report.adopted import adopted_sheets

    book.show_progress("Looking for the inputs")
    adoption = adopted(book)
    book.write(adopted_sheets(adoption))
    if adoption.questions:
        raise MdrError("Some inputs need your answer. They are listed on the new sheet, and marked in orange.")


def solve(book: LiveBook, _: str) -> None:
    book.write(plan_sheets(_plan(book)))


def replan(book: LiveBook, argument: str) -> None:
    problem = read_problem(book)
    if problem.takes_records:
        solve(book, argument)
    else:
        book.write([record_sheet(problem)])


def override(book: LiveBook, _: str) -> None:
    from mdr_xl.excel.overriding import add_overrides

    book.focus = add_overrides(book)
    _give_notice(book, OVERRIDDEN)


def clear(book: LiveBook, _: str) -> None:
    from mdr_xl.excel.overriding import clear_overrides

    clear_overrides(book)
    _give_notice(book, OVERRIDDEN)


def _give_notice(book: LiveBook, text: str) -> None:
    """At the top of the plan's sheets, until the next plan is written."""
    if status.KEY in own_sheets(book):
        book.define(status.NOTICE, status.literal(text))


def forecast(book: LiveBook, _: str) -> None:
    from mdr_xl.report.forecast import forecast_sheet
    from mdr_xl.study import forecasting

    book.show_progress("Forecasting")
    book.write([forecast_sheet(forecasting.forecast(read_problem(book, whole=False)))])


def compare(book: LiveBook, _: str) -> None:
    from mdr_xl.report.strategies import compare_sheet
    from mdr_xl.study import strategies

    book.write([compare_sheet(strategies.compare(read_problem(book), book.show_progress))])


def sweep(book: LiveBook, _: str) -> None:
    from mdr_xl.report.studies import sweep_sheet
    from mdr_xl.study import sensitivity as study
    from mdr_xl.study.chosen_input import chosen_input

    problem, selected = read_problem(book), book.selection()

    def is_selected(sheet: str, rows: Array, columns: Array) -> Array:
        found = np.zeros((1, 1), bool)
        for area in (each for each in selected if each.sheet == sheet):
            found = found | area.holds(rows, columns)
        return found

    chosen = chosen_input(problem, is_selected)
    swept = study.sweep(
        problem, chosen.parameter, chosen.values, change=chosen.change, product=chosen.product, period=chosen.period,
        workers=1, progress=book.show_progress,
    )  # fmt: skip
    book.write([sweep_sheet(swept, chosen.product, chosen.period)])


def sensitivity(book: LiveBook, _: str) -> None:
    from mdr_xl.report.studies import sensitivity_sheet
    from mdr_xl.study import sensitivity as study

    book.write([sensitivity_sheet(study.sensitivity(read_problem(book), workers=1, progress=book.show_progress))])


def simulate(book: LiveBook, _: str) -> None:
    from mdr_xl.report.studies import risk_sheet
    from mdr_xl.study import risk

    book.write([risk_sheet(risk.simulate(read_problem(book), workers=1, progress=book.show_progress))])


def report(book: LiveBook, template: str) -> Path:
    from mdr_xl.workbooks import fill_report

    plan = _plan(book)
    try:
        data = fill_report(plan, template or None)
    except InputError as error:  # its cells are the template's, not this workbook's
        raise MdrError(f"The template {Path(template).name} cannot be filled.\n{error}") from None
    return _save_new(book, "Report", data, Path(template).suffix or ".xlsx")


# An action may give a workbook to open.
ACTIONS: dict[str, Callable[[LiveBook, str], Path | None]] = {
    each.__name__: each
    for each in (
        new_plan, example, show_help, adopt, check, forecast, solve, replan, override, clear, compare, sweep,
        sensitivity, simulate, report,
    )
}  # fmt: skip


def run(action: str, caller: Any, argument: str) -> None:
    """Windows are raised last: Excel raises none while screen updating is off."""
    book = LiveBook(caller)
    try:
        with undisturbed(caller.app):
            made = _act(action, book, argument)
    finally:
        if book.focus:
            book.select(book.focus)
    if made:
        opened = caller.app.books.open(str(made))
        with suppress(Exception):  # xlwings raises if another Excel is in front
            opened.activate()
    if book.notes:
        raise MdrError("\n\n".join(["Done.", *book.notes]))


def _act(action: str, book: LiveBook, argument: str) -> Path | None:
    try:
        return ACTIONS[action](book, argument)
    except InputError as error:
        _show(book, action, error, "The inputs have problems", list(error.faults))
    except NoPlanError as error:
        _show(book, action, error, "No plan", error.lines(100))


def _show(book: LiveBook, action: str, error: MdrError, heading: str, faults: list[Fault]) -> NoReturn:
    """List the faults on a sheet and go to the first. A workbook that is no plan at all gets no sheet."""
    if not any(name.name.lower().startswith("mdr") for name in book.names()):
        raise error
    old = f" {OLD_PLAN}" if action in RENEWING and "summary" in own_sheets(book) else ""
    if old:
        _give_notice(book, FAILED)
    try:
        book.write([check_sheet(heading, CLICK + old, faults)])
    except MdrError:
        raise error from None
    book.focus = next((fault.cell for fault in faults if fault.cell), book.focus)
    lines = [*map(str, first_few(faults, MOST_IN_BOX)), f"The MDR Check sheet has the whole list.{old}"]
    raise MdrError("\n\n".join(lines))
