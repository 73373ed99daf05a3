"""Plans with set-ups, beside HiGHS on the two usual formulations, given the same seconds."""

import multiprocessing
import time
from functools import partial

import numpy as np
import psutil

import mdr_xl
from tests import lot_peers, lots

SEEDS = (1, 2, 3)  # the peers take the first alone
GRACE = 2  # HiGHS does not always keep its limit. It is stopped at this many times the seconds


def _ours(make, seconds):
    problem, started = mdr_xl.build(**make(), time_limit=seconds), time.perf_counter()
    plan = mdr_xl.solve(problem)
    return plan.profit, plan.gap, time.perf_counter() - started


def _peer(make, seconds, by_facility_location):
    return lot_peers.profit(make(), seconds, by_facility_location)


def _send(job, connection):
    connection.send(job())


def _apart(jobs, seconds):
    """Each in a process of its own, all at once: its result, or None if it is late, and its peak memory."""
    context = multiprocessing.get_context("spawn")
    pipes = [context.Pipe() for _ in jobs]
    running = [context.Process(target=_send, args=(job, theirs)) for job, (_, theirs) in zip(jobs, pipes)]
    peaks, deadline = [0] * len(jobs), time.monotonic() + GRACE * seconds + 10
    for each in running:
        each.start()
    while time.monotonic() < deadline and not all(ours.poll() for ours, _ in pipes):
        peaks = [max(peak, psutil.Process(each.pid).memory_info().rss) for peak, each in zip(peaks, running)]
        time.sleep(0.05)
    results = [ours.recv() if ours.poll() else None for ours, _ in pipes]
    for each in running:
        each.kill()
        each.join()
    return list(zip(results, peaks))


def race(title, makers, seconds, optimum=None, with_peers=True):
    """Each peer has one core, which is all that HiGHS' search uses."""
    found = [_apart([partial(_ours, make, seconds)], seconds)[0] for make in makers]
    shown = "; ".join(f"{gap:.3%} in {taken:.1f} s, {peak / 1e9:.2f} GB" for (_, gap, taken), peak in found)
    profit = found[0][0][0]
    line = f"{title}, {seconds} s: proved within {shown}"
    if optimum:
        line += f". Short of the optimum by {(optimum - profit) / abs(optimum):.3%}"
    if with_peers:
        peers = _apart([partial(_peer, makers[0], seconds, each) for each in (False, True)], seconds)
        behind = ["no plan" if each is None else f"{(profit - each) / abs(profit):.3%}" for each, _ in peers]
        line += f". HiGHS is behind ours by: plain {behind[0]}, facility location {behind[1]}"
    print(line)


def _with_terms(name, curves):
    plant = lots.catalogue(1, 200, 12, curves)
    typical, holding = plant["demand"].mean(axis=1, keepdims=True), plant["holding_cost"]
    some = np.random.default_rng(0).random(typical.shape)
    crew = {"wage": 2400, "hours_per_worker": 160, "hire_cost": 900, "layoff_cost": 1500, "overtime_cost": 25}
    crew |= {"overtime_max": 20, "labor_time": 0.1 + 0.5 * some, "opening_workforce": round(typical.sum() / 450)}
    more_hours = {machine: 1.04 * hours for machine, hours in plant["capacity"].items()}
    terms = {
        "set-up times": {"setup_time": {"Press": (0.1 * typical * some)[:, 0]}, "capacity": more_hours},
        "safety stock": {"safety_cover": 0.5, "opening_inventory": 0.5 * typical},
        "lost sales": {"lost_sale_cost": 4 * holding},
        "backlog": {"backlog_cost": 3 * holding},
        "a crew": crew,
        "least lots": {"min_lot": np.round(typical * (1 + 2 * some)), "extra_cost": {"Press": 30, "Kiln": 30}},
        "production_max": {"production_max": 1.5 * plant["demand"].max(axis=1, keepdims=True)},
    }
    return plant | terms[name]


def run():
    for products, periods, seconds in ((1000, 12, 15), (200, 52, 15), (10_000, 12, 60)):
        for curves in (True, False):
            makers = [partial(lots.catalogue, seed, products, periods, curves) for seed in SEEDS]
            race(f"{products:,} x {periods}, {'demand lines' if curves else 'fixed demand'}", makers, seconds)
    for name, instance in lots.TRIGEIRO.items():
        race(f"Trigeiro's {name}", [partial(lots.trigeiro, name)], 20, -instance["cost"])
    race("200 items with three levels of materials", [partial(lots.with_materials, 1, 200, 12)], 60)


def terms():
    for name in ("set-up times", "safety stock", "lost sales", "backlog", "a crew", "least lots", "production_max"):
        makers = [partial(_with_terms, name, curves) for curves in (False, True)]
        race(f"200 x 12 with {name}: fixed demand; demand lines", makers, 15, with_peers=False)
