"""What the terminal shows. Users' text is never read as markup or as control codes."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

from mdr_xl.errors import Fault, InputError, MdrError, NoPlanError, first_few
from mdr_xl.model.labels import amount

if TYPE_CHECKING:
    from mdr_xl.model.plan import Plan
    from mdr_xl.model.reading import Reading

Justify = Literal["left", "right"]
MOST_ROWS, MOST_WARNINGS = 14, 200


def printable(text: object) -> str:
    return re.sub(
        "[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]",
        lambda match: match[0].encode("unicode_escape").decode(),
        str(text),
    )


def say(text: str) -> None:
    print(printable(text))


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings[:MOST_WARNINGS]:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def complain(error: MdrError) -> None:
    lines = (
        error.faults if isinstance(error, InputError) else error.lines() if isinstance(error, NoPlanError) else [error]
    )
    print(*map(printable, [*lines, *getattr(error, "__notes__", ())]), sep="\n", file=sys.stderr)


@contextmanager
def busy(start: str) -> Iterator[Callable[[str], None]]:
    """A spinner with a changing sentence. A log gets only a long search's progress, every ten seconds."""
    if not sys.stderr.isatty():
        yield lambda text: print(text, file=sys.stderr) if re.match(r"Searching.*0 of \S+ seconds", text) else None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(start) as status:
        yield lambda text: status.update(Text(printable(text)))


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    if not sys.stderr.isatty():
        yield lambda done, count: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True)) as progress:
        task = progress.add_task(what, total=None)
        yield lambda done, count: progress.update(task, completed=done, total=count)


def show_table(
    rows: Iterable[Sequence[Any]],
    header: Sequence[Any] = (),
    most: int = MOST_ROWS,
    justify: Justify = "right",
) -> None:
    def text(value: Any) -> str:
        return "" if value is None else amount(value, 4) if isinstance(value, float) else printable(value)

    listed = list(rows)
    lines = [list(map(text, row)) for row in ([header] if header else []) + listed[:most]]
    (_print_fitted if sys.stdout.isatty() else _print_plain)(lines, bool(header), justify)
    if len(listed) > most:
        print(f" and {len(listed) - most:,} more")
    print()


def _print_plain(lines: list[list[str]], has_header: bool, justify: Justify) -> None:
    """A log has no width to fit."""
    widths = [max(map(len, column)) for column in zip(*lines)]
    pad = str.rjust if justify == "right" else str.ljust
    for place, (first, *others) in enumerate(lines):
        print("", first.ljust(widths[0]), *map(pad, others, widths[1:]), sep="   ")
        if has_header and not place:
            print("   " + "-" * (sum(widths) + 3 * len(others)))


def _print_fitted(lines: list[list[str]], has_header: bool, justify: Justify) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_header=has_header, show_edge=False)
    for place, heading in enumerate(lines[0]):
        table.add_column(Text(heading), justify=justify if place else "left", overflow="fold")
    for line in lines[has_header:]:
        table.add_row(*map(Text, line))
    Console().print(table)


def show_reading(reading: "Reading") -> None:
    from mdr_xl.report.reading import what_was_read

    if reading.used:
        rows = [(each.cells, each.name, each.label, what_was_read(each)) for each in reading.used]
        show_table(rows, ("Cells", "Read as", "Your label", "Value"), MOST_WARNINGS, justify="left")
    show_lines("Converted", reading.conversions)
    show_lines("Left out", [f"{each.cell}: {each.reason}" for each in reading.left_out])


def show_lines(heading: str, lines: Sequence[str]) -> None:
    if lines:
        say(f"{heading}:")
        for line in first_few(map(Fault, lines), MOST_WARNINGS):
            say(f"  {line}")
        print()


def show_plan(plan: "Plan") -> None:
    from mdr_xl.report.news import news
    from mdr_xl.report.override_list import override_sentences
    from mdr_xl.report.staffing import rounding_sentence, workforce_sentence
    from mdr_xl.report.tables import TABLES

    show_table(TABLES["summary"](plan), most=20)
    header, *rows = TABLES["totals"](plan)
    show_table(([name, *row[1:]] for name, row in zip(plan._problem.period_names, rows)), header)
    if plan.scenarios:
        header, *rows = TABLES["scenarios"](plan)
        show_table(rows, header)
    if sentence := workforce_sentence(plan):
        say(f"{plan._problem.period_names[plan.recorded_periods]}: {sentence} {rounding_sentence(plan)}".strip())
    for sentence in override_sentences(plan)[:MOST_ROWS]:
        say(sentence)
    show_lines("Since the last plan", news(plan))
