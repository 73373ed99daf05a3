"""A program written against release 1. `results.json` is what it printed there; neither file is ever edited."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import mdr_xl
from mdr_xl.excel import functions

HERE = Path(__file__).parent


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "mdr_xl", *map(str, arguments)], capture_output=True, text=True)
    return {"status": done.returncode, "json": json.loads(done.stdout) if "--json" in arguments else None}


def main(folder):
    found = {path.name: mdr_xl.solve_workbook(path)[1].to_dict() for path in sorted(HERE.glob("*.xls?"))}
    problem = mdr_xl.build(
        ["Fan", "Pump"], ["Jan", "Feb", "Mar"], cost_model="actual", holding_cost=1, demand=[[10, 20, 30], [6, 7, 8]],
        price=[10, 20], unit_cost=[4, 5], capacity={"Kiln": 30}, usage={"Kiln": [1, 0.5]},
    )  # fmt: skip
    plan = mdr_xl.solve(problem, progress=lambda _: None)
    found["build"] = plan.to_dict()
    found["replan"] = mdr_xl.replan(problem, plan, sales=[[4], [6]], production=[[10], [6]]).to_dict()
    found["sensitivity"] = mdr_xl.sensitivity(problem, step=0.05, workers=1).to_dict()
    found["sweep"] = mdr_xl.sweep(problem, "price", [9, 11], product="Fan", workers=1).to_dict()
    found["simulate"] = mdr_xl.simulate(problem, runs=3, seed=1, demand_error=0.1, workers=1).to_dict()
    found["rules"] = mdr_xl.decision_rules(mdr_xl.read(HERE / "paint-factory.xlsx")).to_dict()
    found["report"] = mdr_xl.fill_report(plan)[:2].decode()
    try:
        mdr_xl.build(["A"], [1], cost_model="actual", demand=-1)
    except mdr_xl.InputError as error:
        found["faults"] = [[fault.cell, fault.text] for fault in error.faults]

    ranges = ["products", (("product",), ("Fan",)), "periods", (("period", "demand"), ("Jan", 10.0), ("Feb", 20.0))]
    pairs = [*ranges, "cost_model", "actual", "price", 10.0, "unit_cost", 4.0]
    found["functions"] = [
        functions.MDR_PROFIT(*pairs),
        functions.MDR_PLAN("production", *pairs),
        functions.MDR_CHECK(*pairs),
        functions.MDR_FIT_WORKFORCE("hire_cost", 50.0, "layoff_cost", 300.0, "change_range", 15.0),
    ]
    found["commands"] = [
        command("new", folder / "new.xlsx", "--products", "Fans,Pumps", "--periods", "4"),
        command("solve", HERE / "template.xlsx", "--json", "-o", folder / "plan.xlsx", "--csv", folder / "tables"),
        command("report", HERE / "template.xlsx", "-o", folder / "report.xlsx"),
        command("batch", folder, "-o", folder / "plans", "--workers", 1),
        command("solve", folder / "missing.xlsx"),
    ]
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print(json.dumps(main(Path(name)), separators=(",", ":")))
