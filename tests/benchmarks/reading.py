"""The time to read a workbook, beside release 1 on the same file."""

import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from tests import books
from tests.benchmarks.speed import best_process, workbook

RELEASE_1 = "7971563f31e123cae96c08edeecad44de6ab65aa"
# Python looks in the current folder first, so that decides which release is timed.
ONE_READING = """
import sys, time
from mdr_xl import read
started = time.perf_counter()
read(sys.argv[1])
print(time.perf_counter() - started)
"""
TURNS = 9


def unpack_release(folder):
    command = ["git", "archive", RELEASE_1, "mdr_xl", "workbooks"]
    archive = subprocess.run(command, cwd=books.ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as packed:
        packed.extractall(folder, filter="data")


def seconds_to_read(path, checkout):
    """In a new process, so that loading the vocabulary counts."""
    done = subprocess.run([sys.executable, "-c", ONE_READING, path], cwd=checkout, capture_output=True, check=True)
    return float(done.stdout)


def one_grid(folder, families, size, periods=52):
    rng, weeks = np.random.default_rng(1), [f"Week {week + 1}" for week in range(periods)]
    products, demand = [["product", "price"]], [["product", *weeks]]
    for family in range(families):
        names, figures = [f"Item {family}-{each}" for each in range(size)], rng.integers(0, 900, (size, periods))
        products += [[name, 9] for name in names]
        demand += [[name, *row] for name, row in zip(names, figures.tolist())]
        demand.append([f"Family {family} Total", *figures.sum(axis=0).tolist()])
    ranges = books.small(products=products, periods=[["period"], *([week] for week in weeks)], demand=demand)
    (path := Path(folder, f"{families} families.xlsx")).write_bytes(books.saved(ranges))
    return path


def run():
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder)
        for checkout in (books.ROOT, folder):
            compileall.compile_dir(Path(checkout, "mdr_xl"), quiet=1)
        files = {
            "2,000 x 52, six grids": workbook(folder, 2000, 52),
            "2,000 x 52, one grid": one_grid(folder, families=1, size=2000),
            "3,000 x 52, one grid with 200 subtotals": one_grid(folder, families=200, size=15),
            "the six motors": Path(folder, "workbooks/six-motors.xlsx"),
        }
        for name, path in files.items():
            times = [[seconds_to_read(path, checkout) for checkout in (books.ROOT, folder)] for _ in range(TURNS)]
            ours, released = np.min(times, axis=0)
            print(f"{name}: {ours / released:.2f}x the time. Ours {ours:.3f} s; release 1 {released:.3f} s")
        nameless = books.loaded(files["2,000 x 52, one grid"])
        nameless.defined_names.clear()
        nameless.save(path := Path(folder, "nameless.xlsx"))
        adopting = best_process("-m", "mdr_xl", "adopt", path, repeats=2)[0]
        solving = best_process("-m", "mdr_xl", "solve", files["2,000 x 52, one grid"])[0]
        print(f"adopt 2,000 x 52: {adopting / solving:.0f}x the time of solve. {adopting:.1f} s; {solving:.2f} s")
