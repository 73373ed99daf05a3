"""Large supply chains against the general solvers, and how the work around the solver grows."""

import multiprocessing
from functools import partial

import psutil

import mdr_xl
from mdr_xl.model.cautions import cautions
from mdr_xl.model.terms import formulate
from mdr_xl.solver import continuous
from mdr_xl.solver.check import judge
from mdr_xl.solver.explain import explain
from mdr_xl.solver.form import Form
from mdr_xl.solver.pricing import priced, tidy
from tests import chains
from tests.benchmarks import peers
from tests.benchmarks.speed import peer_time, timed

ITEMS, FAMILY = 2000, 24
PEERS = {"PIQP": peers.piqp, "Clarabel": peers.clarabel, "HiGHS": peers.highs}
HIGHS_INTERIOR = {"HiGHS ipm": partial(peers.highs, method="ipm")}


def _our_run(connection, make):
    problem = mdr_xl.build(**make())
    seconds, plan = timed(lambda: mdr_xl.solve(problem), 1)
    connection.send((seconds, plan.profit, plan._method))


def _ours(make):
    """In a process of its own, for its peak memory."""
    here, there = multiprocessing.Pipe()
    (process := multiprocessing.Process(target=_our_run, args=(there, make))).start()
    watched, peak = psutil.Process(process.pid), 0
    while not here.poll(0.05):
        peak = max(peak, watched.memory_info().rss)
    return *here.recv(), peak


def _race(curves, family, patience):
    make = partial(chains.large, ITEMS, curves=curves, family=family)
    seconds, profit, method, peak = _ours(make)
    limit, rivals = patience * seconds, PEERS | ({} if curves else HIGHS_INTERIOR)
    times = {name: peer_time(peer, make, (), profit, limit, (1e-6, 1e-8)) for name, peer in rivals.items()}
    best = min(filter(None, times.values()), default=None)
    ratio = f"{seconds / best:.2f}x" if best else f"under {1 / patience:.2f}x"
    shown = ", ".join(
        f"{name} {f'{each:.0f} s' if each else f'not right in {limit:.0f} s'}" for name, each in times.items()
    )
    kind = f"{'families' if family else 'any component'}, {'demand lines' if curves else 'fixed prices'}"
    print(f"{kind}: {ratio} the fastest. Ours {seconds:.0f} s and {peak / 1e9:.2f} GB ({method}); {shown}")


def _around_the_solver(items):
    plant = chains.large(items, curves=False, family=FAMILY)
    solution = continuous.solve(Form(formulate(problem := mdr_xl.build(**plant))))
    form, algebra = solution.form, continuous.algebra_for(solution.form)

    def explained():
        point = tidy(form.program, form.point(solution.answer.x), form.bounds)
        return explain(priced(form.program, point), solution, point, False)

    return {
        "building": timed(lambda: Form(formulate(mdr_xl.build(**plant))).matrix)[0],
        "checking": timed(lambda: (cautions(problem), judge(form, algebra, solution.answer)))[0],
        "explaining": timed(explained)[0],
    }


def run():
    few, many = _around_the_solver(ITEMS // 10), _around_the_solver(ITEMS)
    print(
        "ten times the items:", ", ".join(f"{name} {many[name] / few[name]:.1f}x ({many[name]:.2f} s)" for name in few)
    )
    for curves, family, patience in ((True, FAMILY, 3), (False, FAMILY, 3), (False, None, 1.2)):
        _race(curves, family, patience)


def tangled():
    """The slowest case by far, for us and for the peers."""
    _race(True, None, 1 / 1.5)
