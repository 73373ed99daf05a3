"""The commands that make a plan, or a workbook to plan in."""

import json
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from mdr_xl.cli import terminal
from mdr_xl.cli.shared import (
    History,
    InPlace,
    Input,
    Json,
    Output,
    Scheduler,
    Task,
    Workers,
    app,
    failing_with,
    require_distinct,
    require_suffix,
)
from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.hosts.files import make_folder, write_atomically
from mdr_xl.model.parameters import size_fault


@app.command()
def solve(
    source: Input,
    output: Output = None,
    in_place: InPlace = False,
    as_json: Json = False,
    history: History = None,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write the plan as tidy CSV tables.")] = None,
    diagnosis: Annotated[
        Path | None, typer.Option(metavar="FILE", help="If there is no plan, write why to this .json or .xlsx file.")
    ] = None,
) -> None:
    """Add the most profitable plan to a workbook."""
    if diagnosis:
        require_suffix(diagnosis, ".xlsx", ".json")
        require_distinct(diagnosis, source)
    try:
        _solve(Task.start(source, output, in_place, as_json, history, "plan"), csv, history)
    except NoPlanError as error:
        if diagnosis:
            _write_diagnosis(diagnosis, source, error)
        raise


def _write_diagnosis(path: Path, source: Path, error: NoPlanError) -> None:
    from mdr_xl.hosts.outputs import write_output
    from mdr_xl.hosts.xlsx.workbook import XlsxBook
    from mdr_xl.report.explanation import check_sheet

    if path.suffix.lower() == ".json":
        write_atomically(path, json.dumps(error.to_dict()).encode())
        return
    sheet = check_sheet("No plan", f"For {source.name}.", error.lines(100))
    sheet.links.clear()  # the cells are in another workbook
    terminal.warn(write_output(path, XlsxBook.new([sheet]).to_bytes()))


def _solve(task: Task, csv: Path | None = None, history: Path | None = None) -> None:
    from mdr_xl.report.plan import plan_sheets
    from mdr_xl.study import run

    with terminal.busy("Solving") as progress, failing_with(task.old_plan):
        plan = run.solve(task.problem, progress)
    if csv:
        from mdr_xl.report.tidy import csv_tables

        make_folder(csv)
        for name, data in csv_tables(plan).items():
            require_distinct(csv / name, history)
            write_atomically(csv / name, data)
    task.finish(plan, plan_sheets, terminal.show_plan)


@app.command()
def replan(
    source: Input, output: Output = None, in_place: InPlace = False, as_json: Json = False, history: History = None
) -> None:
    """Plan the rest from what was recorded. A workbook with nowhere to type that gets a sheet for it."""
    from mdr_xl.report.inputs import record_sheet

    task = Task.start(source, output, in_place, as_json, history, "plan")
    if not task.problem.takes_records and not as_json:
        task.finish(
            task.problem,
            lambda problem: [record_sheet(problem)],
            lambda _: terminal.say("Type what happened on the new Recorded sheet, then run this again."),
        )
    else:
        _solve(task)


@app.command()
def demo(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default, six-motors-plan.xlsx here.")
    ] = None,
) -> None:
    """Solve the six-motor example."""
    from mdr_xl.examples import motors
    from mdr_xl.hosts.outputs import is_free, write_output
    from mdr_xl.hosts.xlsx.workbook import XlsxBook
    from mdr_xl.workbooks import solve_workbook

    data, plan = solve_workbook(XlsxBook.new(motors.sheets()).to_bytes())
    # An earlier demo that someone has edited since is theirs.
    names = (Path(f"six-motors-plan-{number}.xlsx" if number > 1 else "six-motors-plan.xlsx") for number in count(1))
    output = output or next(path for path in names if is_free(path, data))
    require_suffix(output, ".xlsx")
    terminal.warn([*write_output(output, data), *plan.warnings])
    terminal.show_plan(plan)
    terminal.say(f"Written to {output.resolve()}")


class CostModel(StrEnum):
    actual = "actual"
    quadratic = "quadratic"


class StartingPoint(StrEnum):
    one_product = "one-product"
    mix = "mix"
    plant = "plant"
    prices = "prices"
    chain = "chain"


def _labels(text: str | None, stem: str) -> list[str]:
    if text is None:
        return []
    if text.strip().removeprefix("-").isdecimal():
        number = int(text.strip()[:10])
        if fault := size_fault(*((number, 1) if stem == "Product " else (1, number))):
            raise InputError(fault)
        text = ",".join(f"{stem}{each + 1}" for each in range(number))
    labels = [label.strip() for label in text.split(",") if label.strip()]
    if not labels or len({label.casefold() for label in labels}) < len(labels):
        raise InputError("Give a count of 1 or more, or different names with commas between them.")
    return labels


@app.command()
def new(
    output: Annotated[Path, typer.Argument(metavar="OUT")],
    start: Annotated[
        StartingPoint,
        typer.Option(
            help="One product; a product mix on limited machines; a plant with people and stock; the same with "
            "prices chosen; or a supply chain."
        ),
    ] = StartingPoint.plant,
    products: Annotated[str | None, typer.Option(help='How many, or their names: "Fans,Pumps".')] = None,
    periods: Annotated[str | None, typer.Option(help='How many, or their labels: "Q1,Q2,Q3,Q4".')] = None,
    cost_model: Annotated[
        CostModel, typer.Option(help="Costs as you pay them, or the paper's curves.")
    ] = CostModel.actual,
    macros: Annotated[
        bool, typer.Option("--macros", help="An .xlsm with its own buttons, which needs no add-in.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write a workbook to fill in."""
    from mdr_xl.examples import template
    from mdr_xl.hosts.xlsx.workbook import XlsxBook

    require_suffix(output, ".xlsm" if macros else ".xlsx")
    if output.exists() and not force:
        raise InputError(f"{output} exists already. Choose another name, or add --force to replace it.")
    labels = _labels(products, "Product "), _labels(periods, "P")
    if fault := size_fault(len(labels[0]), len(labels[1] or template.PERIODS)):
        raise InputError(fault)
    sheets = template.sheets(*labels, cost_model.value, start.value)
    if macros:
        from mdr_xl.excel.build import workbook_with_buttons

        write_atomically(output, workbook_with_buttons(sheets))
    else:
        write_atomically(output, XlsxBook.new(sheets).to_bytes())
    terminal.say(f"Written to {output}. Type over its grey sample figures, then solve it.")


@app.command()
def report(
    source: Input,
    output: Annotated[Path, typer.Option("--output", "-o", help="The report to write.")],
    template: Annotated[
        Path | None, typer.Option(help="A workbook with marks such as {{ profit }}. By default, the management report.")
    ] = None,
    pdf: Annotated[bool, typer.Option("--pdf", help="Also write a PDF beside it, through LibreOffice.")] = False,
    history: History = None,
) -> None:
    """Fill a report template with a workbook's plan."""
    from mdr_xl.hosts.outputs import write_output
    from mdr_xl.hosts.pdf import to_pdf
    from mdr_xl.study import run
    from mdr_xl.workbooks import fill_report, open_book, read

    require_distinct(output, source, template, history)
    suffix = open_book(template).suffix if template else ".xlsx"
    require_suffix(output, suffix, ".pdf")
    only_pdf = output.suffix.lower() == ".pdf"
    with terminal.busy("Solving") as progress:
        plan = run.solve(read(source, history), progress)
        data = fill_report(plan, template)
    terminal.warn(plan.warnings)
    if not only_pdf:
        terminal.warn(write_output(output, data))
        terminal.say(f"Written to {output}")
    if pdf or only_pdf:
        write_atomically(printed := output.with_suffix(".pdf"), to_pdf(data, suffix))
        terminal.say(f"Written to {printed}")


@app.command()
def batch(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the plans and the roll-up go.")
    ],
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve every workbook in a folder. A second run does only what changed or failed."""
    from mdr_xl import batches
    from mdr_xl.study.executor import Executor

    with terminal.progress_bar("Solving") as progress:
        running = batches.Batch(folder, output)
        results = running.run(Executor(workers, scheduler), progress)
    failed = [each for each in results if each.profit is None]
    unfinished = running.unfinished
    terminal.warn(running.notes + [f"{each.file}: {each.message}" for each in failed if each.file not in unfinished])
    unchanged = sum(each.reused for each in results)
    terminal.say(
        f"{len(results) - len(failed)} of {len(results)} workbooks have a plan ({unchanged} unchanged). "
        f"The roll-up is in {output}."
    )
    statuses = {"error": MdrError.exit_status, "bad_input": InputError.exit_status}
    raise typer.Exit(min((statuses.get(each.status, NoPlanError.exit_status) for each in failed), default=0))
