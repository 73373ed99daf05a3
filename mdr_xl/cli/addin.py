"""The commands that set up Excel."""

from pathlib import Path
from typing import Annotated

import typer

from mdr_xl.cli import terminal
from mdr_xl.cli.shared import app, require_suffix
from mdr_xl.hosts.files import write_atomically

addin = typer.Typer(no_args_is_help=True, help="Build, install or remove the Excel add-in.")
app.add_typer(addin, name="addin")


@addin.command()
def build(
    output: Annotated[Path, typer.Option("--output", "-o", help="The .xlam file to write.")] = Path("mdr_xl.xlam"),
) -> None:
    """Write the add-in file."""
    from mdr_xl.excel.build import addin_bytes

    require_suffix(output, ".xlam")
    write_atomically(output, addin_bytes())
    terminal.say(f"Written to {output}")


@addin.command()
def install() -> None:
    """Put the MDR tab in Excel, for this user. Running it again updates it."""
    from mdr_xl.excel import installer

    for path in installer.install(installer.Machine.this()):
        terminal.say(f"Written to {path}")
    terminal.say("Installed. Start Excel, and look for the MDR tab.")


@addin.command()
def uninstall() -> None:
    """Take the MDR tab out of Excel. Workbooks are not touched."""
    from mdr_xl.excel import installer

    removed = installer.uninstall(installer.Machine.this())
    for path in removed:
        terminal.say(f"Removed {path}")
    terminal.say("Uninstalled." if removed else "The add-in was not installed.")


@app.command()
def doctor() -> None:
    """Check each link from Excel to a plan, and say how to mend any that is broken."""
    from mdr_xl.excel.doctor import examine
    from mdr_xl.excel.installer import Machine

    findings = examine(Machine.this())
    for each in findings:
        verdict = "FAIL" if each.remedy else "ok"
        terminal.say(f"{verdict:5}{each.link}: {each.state} {each.remedy}".rstrip())
    raise typer.Exit(int(any(each.remedy for each in findings)))
