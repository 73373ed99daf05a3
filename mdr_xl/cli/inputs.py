"""The commands about a workbook's inputs."""

import json
from pathlib import Path
from typing import Annotated

import typer

from mdr_xl.cli import terminal
from mdr_xl.cli.shared import History, Input, Output, app, require_distinct, require_suffix
from mdr_xl.errors import InputError


@app.command()
def check(
    source: Input,
    as_json: Annotated[bool, typer.Option("--json", help="Print the account as JSON.")] = False,
    history: History = None,
) -> None:
    """Show what is read from which cell, what is converted, and what is left out. Nothing is solved or written."""
    from mdr_xl.reading.check import check as checked
    from mdr_xl.workbooks import history_file, open_book

    with terminal.busy("Reading"):
        found = checked(open_book(source), history_file(history))
    if as_json:
        print(json.dumps(found.to_dict(), allow_nan=False))
    else:
        terminal.show_reading(found.reading)
    terminal.warn(found.warnings)
    if found.faults:
        raise InputError(found.faults)
    if not as_json:
        terminal.say("The inputs can be solved.")


@app.command()
def adopt(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A workbook of your own, with no mdr_ names.")],
    output: Output = None,
    sheet: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Look on this sheet alone. Repeat it for several.")
    ] = None,
) -> None:
    """Find the inputs in your own workbook, and add named sheets that point at them. Yours are not changed."""
    from mdr_xl.hosts.outputs import write_output
    from mdr_xl.reading.adopt import adopt as adopted
    from mdr_xl.report.adopted import adopted_sheets
    from mdr_xl.workbooks import open_book

    book, target = open_book(source), output or source.with_name(f"{source.stem}-adopted{source.suffix}")
    require_distinct(target, source)
    require_suffix(target, book.suffix, source.suffix.lower())
    with terminal.busy("Looking for the inputs"):
        adoption = adopted(book, sheet or ())
        book.write(adopted_sheets(adoption))
        notes = write_output(target, book.to_bytes(), "" if output else source.name)
    terminal.show_reading(adoption.reading)
    terminal.show_lines("Not used", [f"{each.cells}: {each.reason}" for each in adoption.not_used])
    terminal.warn([*notes, *map(str, adoption.warnings)])
    if adoption.questions:
        terminal.say(f"Written to {target}. Answer the questions in its orange cells, then solve it.")
        raise InputError(adoption.questions)
    terminal.say(f"Written to {target}. Look over its Adopted sheet, then solve it.")
