"""Whole workbooks, with no Excel: from a path or bytes, to a problem or to bytes."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from mdr_xl.hosts.csv_file import history_block
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.reading.reader import HistoryFile, read_problem

File = str | os.PathLike[str] | bytes
SIGNED = "The workbook is digitally signed. The signature will not survive adding the plan: sign the result again."


def open_book(workbook: File) -> XlsxBook:
    return (
        XlsxBook(bytes(workbook))
        if isinstance(workbook, bytes | bytearray | memoryview)
        else XlsxBook.open(Path(workbook))
    )


def history_file(path: str | os.PathLike[str] | None) -> HistoryFile | None:
    return None if path is None else partial(history_block, Path(path))


def problem_in(book: XlsxBook, history: str | os.PathLike[str] | None = None, whole: bool = True) -> Problem:
    book.unpack_inputs()
    problem = read_problem(book, history_file(history), whole)
    book.forget_cells()
    return problem.warned(SIGNED) if book.is_signed else problem


def read(workbook: File, history: str | os.PathLike[str] | None = None) -> Problem:
    """The problem in a workbook's named ranges. `history` is a CSV file to use in place of mdr_history."""
    return problem_in(open_book(workbook), history)


def solve_workbook(workbook: File) -> tuple[bytes, Plan]:
    """The workbook with its plan sheets added, and the plan. No file is written."""
    from mdr_xl.report.plan import plan_sheets
    from mdr_xl.study.run import solve

    book = open_book(workbook)
    plan = solve(problem_in(book))
    notes = book.write(plan_sheets(plan))
    return book.to_bytes(), replace(plan, warnings=(*notes, *plan.warnings))


def fill_report(plan: Plan, template: File | None = None) -> bytes:
    """A report template with its marks filled; by default the management report that ships with the package."""
    from mdr_xl.examples import management_report
    from mdr_xl.hosts.xlsx.fill import fill_template

    book = open_book(XlsxBook.new(management_report.sheets()).to_bytes() if template is None else template)
    fill_template(book, plan)
    return book.to_bytes()
