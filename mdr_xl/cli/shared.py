"""The app, the options that several commands take, and the one way that a command's results go out."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from mdr_xl import __version__
from mdr_xl.cli import terminal
from mdr_xl.errors import InputError, MdrError
from mdr_xl.hosts.files import is_same_file, write_atomically

if TYPE_CHECKING:
    from mdr_xl.hosts.xlsx.workbook import XlsxBook
    from mdr_xl.model.problem import Problem
    from mdr_xl.report.sheet import Sheet

# The commands as --help lists them.
GROUPS = {
    "Make a plan": ("new", "solve", "adopt", "check", "demo"),
    "The monthly meeting": ("forecast", "compare", "replan", "report"),
    "What if": ("sensitivity", "simulate", "rules"),
    "Servers and Excel": ("batch", "addin", "doctor"),
}


class Grouped(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        for heading, names in GROUPS.items():
            for name in names:
                self.commands[name].rich_help_panel = heading  # type: ignore[attr-defined]
        return [name for names in GROUPS.values() for name in names]


app = typer.Typer(cls=Grouped, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Input = Annotated[
    Path, typer.Argument(metavar="IN", help="A workbook (.xlsx or .xlsm) with the mdr_ named ranges.", readable=False)
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Where to write. By default, beside IN.", readable=False)
]
InPlace = Annotated[bool, typer.Option("--in-place", help="Write into IN itself.")]
Json = Annotated[
    bool,
    typer.Option("--json", help="Print the result as JSON. A workbook is then written only with -o or --in-place."),
]
History = Annotated[Path | None, typer.Option(help="A CSV file of past sales, in place of mdr_history.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Local processes. By default, one per core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def _version(asked: bool) -> None:
    if asked:
        print(f"mdr-xl {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Sales and production planning: a workbook in, the most profitable plan out."""


def require_suffix(path: Path, *suffixes: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path.name} must end in {suffixes[0]}, or Excel will not open it.")


def require_distinct(target: Path, *inputs: Path | None) -> None:
    for source in filter(None, inputs):
        if is_same_file(source, target):
            raise InputError(
                f"{target} is an input, and would be replaced. Write to another name (solve has --in-place for this)."
            )


def _old_plan(book: "XlsxBook", source: Path, target: Path | None) -> str:
    from mdr_xl.hosts.own_sheets import own_sheets

    holder = target if target and target != source and target.is_file() else None
    holder = holder or (source if "summary" in own_sheets(book) else None)
    return f"Nothing was written. The plan in {holder.name} is the old one." if holder else ""


@contextmanager
def failing_with(note: str) -> Iterator[None]:
    try:
        yield
    except MdrError as error:
        if note:
            error.add_note(note)
        raise


@dataclass(frozen=True)
class Task:
    """A workbook that has been read, and where its results go."""

    book: "XlsxBook"
    problem: "Problem"
    target: Path | None
    as_json: bool
    in_place: bool
    origin: str  # the input's name, where the target's was made from it
    old_plan: str  # what to say if no new one is written

    @classmethod
    def start(
        cls, source: Path, output: Path | None, in_place: bool, as_json: bool, history: Path | None, ending: str,
        whole: bool = True,
    ) -> "Task":  # fmt: skip
        """Without `whole` the inputs need not add up to a problem to solve."""
        from mdr_xl.workbooks import open_book, problem_in

        if output and in_place:
            raise InputError("Give -o or --in-place, not both.")
        book = open_book(source)
        target = source if in_place else output
        if not target and not as_json:
            target = source.with_name(f"{source.stem}-{ending}{source.suffix}")
        if target and not in_place:
            require_distinct(target, source, history)
            require_suffix(target, book.suffix, source.suffix.lower())
        old_plan = _old_plan(book, source, target) if ending == "plan" else ""
        with terminal.busy("Reading"), failing_with(old_plan):
            problem = problem_in(book, history, whole)
        return cls(book, problem, target, as_json, in_place, "" if output else source.name, old_plan)

    def finish(self, result: Any, sheets: Callable[[Any], Sequence["Sheet"]], show: Callable[[Any], None]) -> None:
        with terminal.busy("Writing"):
            notes = self._write(self.target, sheets(result)) if self.target else []
        terminal.warn([*notes, *getattr(result, "warnings", self.problem.warnings)])
        if self.as_json:
            found = result.to_dict()
            if notes:
                found["warnings"] = [*notes, *found.get("warnings", ())]
            print(json.dumps(found, allow_nan=False))
        else:
            show(result)
            self._mention_reading()
            terminal.say(f"Written to {self.target}")

    def _write(self, target: Path, sheets: Sequence["Sheet"]) -> list[str]:
        from mdr_xl.hosts.outputs import write_output

        notes = self.book.write(sheets)
        if not self.in_place:
            return notes + write_output(target, self.book.to_bytes(), self.origin)
        write_atomically(target, self.book.to_bytes(), expected=self.book.package.data)
        return notes

    def _mention_reading(self) -> None:
        converted, left_out = len(self.problem.reading.converted), len(self.problem.reading.left_out)
        if converted or left_out:
            terminal.say(f"In the inputs, {converted:,} converted and {left_out:,} left out. mdr-xl check lists them.")
