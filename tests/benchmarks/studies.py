"""The time of a simulation and of a sweep on one core, beside release 1 on the same plant."""

import compileall
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests import books, plants
from tests.benchmarks.reading import unpack_release

# Python looks in the current folder first, so that decides which release is timed.
ONE_STUDY = """
import pickle, sys, time
from mdr_xl import build, simulate, solve, sweep
with open(sys.argv[1], "rb") as file:
    problem = build(**pickle.load(file))
solve(problem)
started = time.process_time()
profits = {study}
print(time.process_time() - started, *profits)
"""
STUDIES = {
    "simulate, 10 runs": "simulate(problem, 10, demand_error=0.1, workers=1).replanning.profits",
    "sweep, 20 values": (
        "[each.profit for each in "
        "sweep(problem, 'demand', [0.8 + 0.02 * step for step in range(20)], change='scale', workers=1).outcomes]"
    ),
}
PLANTS = {
    "quadratic": plants.quadratic(1, 50, 12),
    "actual costs, curves": plants.actual(1, 50, 12),
    "actual costs, fixed prices": plants.actual(1, 50, 12, curves=False),
}
TURNS = 5


def one_study(study, path, checkout):
    """Its seconds and its profits. A first solve has loaded what a solve needs."""
    command = [sys.executable, "-c", ONE_STUDY.format(study=study), path]
    printed = subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout
    seconds, *profits = map(float, printed.split())
    return seconds, np.array(profits)


def compare(name, study, path, release):
    ours, released = [], []
    for _ in range(TURNS):
        seconds, profits = one_study(study, path, books.ROOT)
        ours.append(seconds)
        seconds, released_profits = one_study(study, path, release)
        released.append(seconds)
    ratios = np.divide(released, ours)
    print(
        f"{name}: {min(released) / min(ours):.2f}x ({ratios.min():.2f}x to {ratios.max():.2f}x by turn). "
        f"Ours {min(ours):.3f} s; release 1 {min(released):.3f} s. "
        f"Profits differ by up to {np.abs(profits / released_profits - 1).max():.0e}"
    )


def run():
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder)
        for checkout in (books.ROOT, folder):
            compileall.compile_dir(Path(checkout, "mdr_xl"), quiet=1)
        for kind, plant in PLANTS.items():
            (path := Path(folder, "plant.pickle")).write_bytes(pickle.dumps(plant))
            for name, study in STUDIES.items():
                compare(f"{kind}, 50 x 12, {name}", study, path, folder)
