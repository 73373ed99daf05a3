"""Speed and memory, as ratios measured in one run."""

import compileall
import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import psutil

import mdr_xl
from mdr_xl.model.terms import formulate
from mdr_xl.solver.form import Form
from tests import books, plants
from tests.benchmarks.peers import LINEAR_PEERS, PEERS, is_right

TOLERANCES = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
PATIENCE = 30  # a peer is stopped at this many times our own time
MOST_PATIENCE = 60.0  # seconds


def quadratic(products, periods):
    """Seasonal, with no backlog and a ceiling on production that the peaks run into."""
    plant = plants.quadratic(1, products, periods)
    return plant | {"inventory_min": 0, "production_max": 1.3 * plant["demand"].mean(axis=1, keepdims=True)}


def actual(products, periods):
    return plants.actual(1, products, periods, resources=3)


def linear(products, periods):
    """Fixed prices and lost sales, two crews, safety stock at a price, and three machines."""
    plant = plants.actual(1, products, periods, resources=3, curves=False)
    crews = {"Staff": {"idle_max": 0.1}, "Temps": {"opening_workforce": 0, "hire_cost": 100, "wage": 2900}}
    stock = {"backlog_cost": None, "safety_cover": 0.4, "shortfall_cost": 9, "lost_sale_cost": 0.2 * plant["price"]}
    return plant | stock | {"crews": crews, "attrition": 0.02}


def linear_with_backlog(products, periods):
    plant = linear(products, periods)
    return plant | {"backlog_cost": 0.15 * plant["price"]}


def partly_on_demand_lines(products, periods):
    """Every other product has an elasticity."""
    is_on_line = np.arange(products)[:, None] % 2 == 1
    return linear(products, periods) | {"elasticity": np.where(is_on_line, 2.2, np.nan)}


def timed(function, repeats=3):
    """The least time of a few runs, and the last result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - started)
    return min(times), result


def _peer_run(connection, peer, make, size, profit, tolerance, seconds):
    form = Form(formulate(mdr_xl.build(**make(*size))))
    run = peer(form, tolerance, seconds)
    connection.send("built")
    elapsed, columns = timed(run, 1)
    connection.send("solved")
    right = is_right(form, columns, profit)
    connection.send((min(elapsed, timed(run, 2)[0]) if right and elapsed < 5 else elapsed, right))


def peer_time(peer, make, size, profit, seconds, tolerances=TOLERANCES):
    """At the loosest tolerance that gets it right; None if none does in time. PIQP cannot be stopped from within."""
    for tolerance in tolerances:
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.Process(target=_peer_run, args=(theirs, peer, make, size, profit, tolerance, seconds))
        process.start()
        ours.recv()
        elapsed, right = ours.recv() and ours.recv() if ours.poll(seconds) else (seconds, False)
        process.kill()
        process.join()
        if right or elapsed >= 0.95 * seconds:
            return elapsed if right else None
    return None


def _race(make, size, least_patience=0.0, rivals=PEERS):
    problem = mdr_xl.build(**make(*size))
    ours, plan = timed(lambda: mdr_xl.solve(problem), 5)
    seconds = min(max(PATIENCE * ours, least_patience), MOST_PATIENCE)
    peers = {name: peer_time(peer, make, size, plan.profit, seconds) for name, peer in rivals.items()}
    best = min(filter(None, peers.values()), default=None)
    shown = ", ".join(
        f"{name} {f'{each:.3f} s' if each else f'not right in {seconds:.0f} s'}" for name, each in peers.items()
    )
    ratio = f"{best / ours:.2f}x" if best else f"over {seconds / ours:.0f}x"
    print(
        f"{make.__name__} {size[0]:,} x {size[1]}: {ratio}. Ours {ours:.3f} s ({plan._method}; "
        f"{plan.explanation.limit_count:,} limits bind); {shown}"
    )


def solvers():
    for make in (quadratic, actual):
        for size in ((1000, 52), (10_000, 12)):
            _race(make, size)
    _race(linear, (1000, 52), rivals=LINEAR_PEERS)
    _race(linear_with_backlog, (1000, 52), rivals=LINEAR_PEERS)
    _race(partly_on_demand_lines, (1000, 52))


def small_sizes():
    for make in (quadratic, actual):
        for size in ((10, 12), (50, 12), (100, 12), (300, 12), (10, 52), (100, 52)):
            _race(make, size, least_patience=2)


def terms():
    """What a planner's terms cost in time, beside the same plant without them."""
    plain = actual(1000, 26) | {"backlog_cost": None}
    crews = {"Staff": {"idle_max": 0.1}, "Temps": {"opening_workforce": 0, "hire_cost": 100, "wage": 2900}}
    usual = {
        "crews": crews,
        "attrition": 0.02,
        "safety_cover": 0.4,
        "shortfall_cost": 9,
        "extra_cost": {"Machine 1": 20},
    }
    base = timed(lambda: mdr_xl.solve(mdr_xl.build(**plain)))[0]
    for name, more in (
        ("crews, safety stock and extra hours", {}),
        ("and backlog", {"backlog_cost": 0.15 * plain["price"]}),
        ("and a shelf life", {"shelf_life": 3}),
        ("and space", {"space": {"Machine 1": 0.01}}),
        ("and price_change_max", {"price_change_max": 0.02}),
    ):
        seconds, plan = timed(lambda more=more: mdr_xl.solve(mdr_xl.build(**plain | usual | more)))
        print(f"1,000 x 26, {name}: {seconds / base:.1f}x the plain {base:.2f} s ({plan._method})")


def process(*arguments):
    """Seconds and peak memory, in bytes, of a Python process."""
    started, peak = time.perf_counter(), 0
    running = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while True:
        try:
            peak = max(peak, running.memory_info().rss)
            assert running.wait(0.01) == 0
            return time.perf_counter() - started, peak
        except psutil.TimeoutExpired:
            continue


def best_process(*arguments, repeats=3):
    return min(process(*arguments) for _ in range(repeats))


GRIDS = ("demand", "price", "elasticity", "unit_cost", "c7", "production_max")


def workbook(folder, products, periods):
    """Six input grids, with figures of the length that people keep."""
    plant = quadratic(products, periods)
    plant |= {name: np.round(plant[name], 4) for name in GRIDS}
    (path := Path(folder, f"{products}.xlsx")).write_bytes(books.saved(books.ranges_of(plant, GRIDS)))
    return path


def in_turns(repeats, *commands):
    """Each command's least time. They take turns, so that a slow spell of the machine falls on all."""
    compileall.compile_dir(Path(mdr_xl.__file__).parent, quiet=1)  # as pip leaves every package, the peers included
    return np.min([[process(*command)[0] for command in commands] for _ in range(repeats)], axis=0)


def whole_process():
    with tempfile.TemporaryDirectory() as folder:
        source, target = workbook(folder, 2000, 52), Path(folder, "out.xlsx")
        copy = Path(folder, "copy.xlsx")
        resave = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
        ours, theirs = in_turns(5, ["-m", "mdr_xl", "solve", source, "-o", target], ["-c", resave, source, copy])
        print(f"solve 2,000 x 52: {theirs / ours:.2f}x. Ours {ours:.2f} s; openpyxl on the same file {theirs:.2f} s")
        imports = ["-c", "import scipy.sparse.linalg, openpyxl"]
        ours, theirs = in_turns(15, ["-m", "mdr_xl", "demo", "-o", target], imports)
        print(f"demo: within {ours / theirs:.2f}x. Ours {ours:.2f} s; the imports {theirs:.2f} s")


def growth():
    for make in (quadratic, actual):
        found = []
        for products in (1000, 10_000):
            problem = mdr_xl.build(**make(products, 52))
            seconds = timed(lambda problem=problem: mdr_xl.solve(problem))[0]
            tracemalloc.start()
            mdr_xl.solve(problem)
            found.append((seconds, tracemalloc.get_traced_memory()[1]))
            tracemalloc.stop()
        time_ratio, memory_ratio = np.divide(found[1], found[0])
        print(
            f"{make.__name__}, 1,000 to 10,000 x 52: time {time_ratio:.1f}x ({found[1][0]:.2f} s), peak memory "
            f"{memory_ratio:.1f}x"
        )
    with tempfile.TemporaryDirectory() as folder:
        few, many = (
            best_process("-m", "mdr_xl", "solve", workbook(folder, products, 52), repeats=2)
            for products in (1000, 10_000)
        )
        print(
            f"whole process: time {many[0] / few[0]:.1f}x, peak memory {many[1] / few[1]:.1f}x; "
            f"10,000 x 52 takes {many[0]:.1f} s and {many[1] / 1e9:.2f} GB"
        )


def batch():
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "in")).mkdir()
        for seed in range(200):
            (source / f"{seed}.xlsx").write_bytes(books.saved(books.ranges_of(plants.actual(seed, 30, 12))))
        seconds = {1: [], 2: []}
        for workers in (1, 2, 1, 2):
            seconds[workers].append(
                process("-m", "mdr_xl", "batch", source, "-o", Path(folder, "out"), "--workers", workers)[0]
            )
            shutil.rmtree(Path(folder, "out"))
        one, two = map(min, seconds.values())
        print(f"200 workbooks of 30 x 12: {one / two:.2f}x. One worker {one:.1f} s, two {two:.1f} s")
