"""The commands that ask questions around a plan."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from mdr_xl.cli import terminal
from mdr_xl.cli.shared import History, InPlace, Input, Json, Output, Scheduler, Task, Workers, app
from mdr_xl.errors import InputError
from mdr_xl.model.labels import label_names

if TYPE_CHECKING:
    from mdr_xl.study.forecasting import Forecast
    from mdr_xl.study.risk import Simulation
    from mdr_xl.study.rules import Rules
    from mdr_xl.study.sensitivity import Sensitivity, Sweep
    from mdr_xl.study.strategies import Comparison


@app.command()
def forecast(
    source: Input, output: Output = None, in_place: InPlace = False, as_json: Json = False, history: History = None
) -> None:
    """Forecast demand from the sales history, with a range and the error on the past."""
    from mdr_xl.report.forecast import forecast_sheet
    from mdr_xl.study import forecasting

    task = Task.start(source, output, in_place, as_json, history, "forecast", whole=False)
    with terminal.busy("Forecasting"):
        result = forecasting.forecast(task.problem)
    task.finish(result, lambda result: [forecast_sheet(result)], _show_forecast)


def _show_forecast(result: "Forecast") -> None:
    from mdr_xl.model.plan import plain
    from mdr_xl.report.forecast import SCORES, verdict

    def share(value: float) -> str | None:
        return None if math.isnan(value) else f"{value:.1%}"

    tables = [plain(each[:, 0]) for each in (result.demand, result.low, result.high)]
    scores = [list(map(share, getattr(result, name))) for name in SCORES.values()]
    header = ["Product", label_names(result.periods)[0], "Low", "High", *SCORES]
    terminal.show_table(zip(label_names(result.products), *tables, *scores), header)
    terminal.say(verdict(result))


@app.command()
def compare(
    source: Input, output: Output = None, in_place: InPlace = False, as_json: Json = False, history: History = None
) -> None:
    """Set the best plan beside the level and the chase plan."""
    from mdr_xl.report.strategies import compare_sheet
    from mdr_xl.study import strategies

    task = Task.start(source, output, in_place, as_json, history, "compare")
    with terminal.busy("Solving") as progress:
        result = strategies.compare(task.problem, progress)
    task.finish(result, lambda result: [compare_sheet(result)], _show_comparison)


def _show_comparison(result: "Comparison") -> None:
    from mdr_xl.report.strategies import plans_in, verdict

    plans = plans_in(result)
    names = dict.fromkeys(name for plan in plans.values() if plan for name in plan.breakdown)
    rows = [[name, *(plan and plan.breakdown.get(name, 0.0) for plan in plans.values())] for name in names]
    profits = ["Profit", *(plan.profit if plan else "no plan" for plan in plans.values())]
    terminal.show_table([*rows, profits], ["Amount", *plans], most=30)
    terminal.say(verdict(result))


@app.command()
def sensitivity(
    source: Input,
    output: Output = None,
    in_place: InPlace = False,
    as_json: Json = False,
    step: Annotated[float, typer.Option(help="How far each input is moved, as a share.")] = 0.1,
    sweep: Annotated[
        str | None, typer.Option(metavar="PARAMETER", help="Move this one parameter over a range instead.")
    ] = None,
    start: Annotated[
        float | None,
        typer.Option("--from", help="The sweep's first value. With no range, it is scaled from 0.5 to 1.5."),
    ] = None,
    stop: Annotated[float | None, typer.Option("--to", help="The sweep's last value.")] = None,
    steps: Annotated[int, typer.Option(min=2, max=1000, help="How many values to sweep.")] = 11,
    scale: Annotated[bool, typer.Option("--scale", help="The sweep's values are factors.")] = False,
    product: Annotated[str | None, typer.Option(help="Sweep only this product, or for capacity this resource.")] = None,
    period: Annotated[str | None, typer.Option(help="Sweep only this period.")] = None,
    history: History = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Show which inputs matter most to profit, or sweep one over a range."""
    from mdr_xl.report import studies
    from mdr_xl.study import sensitivity as study

    if (start is None) != (stop is None) or not math.isfinite((start or 0) + (stop or 0)):
        raise InputError("Give both --from and --to, as numbers, or neither.")
    if not sweep and (start is not None or scale or product or period):
        raise InputError("--from, --to, --scale, --product and --period need --sweep PARAMETER.")
    task = Task.start(source, output, in_place, as_json, history, "sweep" if sweep else "sensitivity")
    if not sweep:
        with terminal.busy("Solving") as progress:
            swings = study.sensitivity(task.problem, step, workers=workers, scheduler=scheduler, progress=progress)
        task.finish(swings, lambda result: [studies.sensitivity_sheet(result)], _show_swings)
        return
    first, last = (0.5, 1.5) if start is None or stop is None else (start, stop)
    values = [float(f"{first + (last - first) * place / (steps - 1):.12g}") for place in range(steps)]
    with terminal.busy("Solving") as progress:
        change = "scale" if scale or start is None else "set"
        swept = study.sweep(
            task.problem,
            sweep,
            values,
            change=change,
            product=product,
            period=period,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    task.finish(swept, lambda result: [studies.sweep_sheet(result, product, period)], _show_sweep)


def _show_swings(result: "Sensitivity") -> None:
    rows = (
        [each.parameter, *("no plan" if profit is None else profit - result.profit for profit in (each.down, each.up))]
        for each in result.swings
    )
    terminal.show_table(rows, ["Change in profit", f"{result.step:.0%} down", f"{result.step:.0%} up"])


def _show_sweep(result: "Sweep") -> None:
    rows = (
        [value, "no plan", None, None]
        if each.production is None
        else [value, each.profit, float(each.production.sum()), each.workforce]
        for value, each in zip(result.values, result.outcomes)
    )
    swept = f"{result.parameter} times" if result.change == "scale" else result.parameter
    terminal.show_table(rows, [swept, "Profit", "Make next", "Workforce next"], most=25)


@app.command()
def simulate(
    source: Input,
    output: Output = None,
    in_place: InPlace = False,
    as_json: Json = False,
    runs: Annotated[int, typer.Option(min=1, max=100_000, help="How many futures to play.")] = 100,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same futures.")] = 0,
    demand_error: Annotated[float | None, typer.Option(help="Overrides the workbook's demand_error.")] = None,
    history: History = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Play the plan against uncertain demand, with and without planning again each period."""
    from mdr_xl.report.studies import risk_sheet
    from mdr_xl.study import risk

    task = Task.start(source, output, in_place, as_json, history, "risk")
    with terminal.busy("Simulating") as progress:
        result = risk.simulate(
            task.problem, runs, seed, demand_error=demand_error, workers=workers, scheduler=scheduler, progress=progress
        )
    task.finish(result, lambda result: [risk_sheet(result)], _show_risk)


def _show_risk(result: "Simulation") -> None:
    rows = zip(result.FIGURES, result.replanning.figures().values(), result.holding.figures().values())
    terminal.show_table(
        rows, [f"Planned profit {terminal.amount(result.planned_profit)}", "Planning again", "Holding to the plan"]
    )


@app.command()
def rules(
    source: Input, output: Output = None, in_place: InPlace = False, as_json: Json = False, history: History = None
) -> None:
    """Work out the linear decision rules of a quadratic model."""
    from mdr_xl.report.studies import rules_sheet
    from mdr_xl.study.rules import decision_rules

    task = Task.start(source, output, in_place, as_json, history, "rules")
    task.finish(decision_rules(task.problem), lambda result: [rules_sheet(result)], _show_rules)


def _show_rules(result: "Rules") -> None:
    from mdr_xl.report.studies import rule_table

    header, *rows = rule_table(result)
    terminal.show_table((row[:9] for row in rows), header[:9], most=30)
