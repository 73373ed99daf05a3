"""From rows whose labels are known to a problem's routes, bill and lanes. The reader and `build` both end here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.chain import Bill, BillRow, Lane, Route, at_site, name_and_site
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.problem import Problem


def item_labels(products: Sequence[Label], sites: Sequence[str]) -> list[Label]:
    """A product that has several rows is labelled with each one's site."""
    counts = Counter(products)
    return [at_site(name, site) if site and counts[name] > 1 else name for name, site in zip(products, sites)]


def names_and_sites(labels: Sequence[Label], sites: Sequence[str] = ()) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """For each item. Where it is given no site, its label may name one. Both are empty if none has any."""
    names, found = [], []
    for label, site in zip(label_names(labels), sites or [""] * len(labels)):
        name, named_site = name_and_site(label) if not site else (label.removesuffix(at_site("", site)), site)
        names.append(name)
        found.append(named_site)
    return (tuple(names), tuple(found)) if any(found) else ((), ())


def named_routes(labels: Sequence[str], rows: Sequence[tuple[str, int, Cell | None]]) -> tuple[Route, ...]:
    """Each row is a name, an item and a cell. One line or supplier may serve several items."""
    counts = Counter(name for name, _, _ in rows)
    return tuple(
        Route(name if counts[name] == 1 else f"{name}: {labels[item]}", item, name, cell) for name, item, cell in rows
    )


def with_routes(problem: Problem, routes: tuple[Route, ...]) -> Problem:
    own = Problem(tuple(route.name for route in routes), problem.periods, {}, {})
    return replace(problem, routes=routes, of_routes=own) if routes else problem


def bill_rank(problem: Problem, makers: tuple[int, ...], is_named_in_full: bool) -> int:
    """A route's rows replace its item's, and those under a full label those under a bare name."""
    return 2 * (makers[0] >= len(problem.products)) + is_named_in_full


def with_bill(problem: Problem, rows: Iterable[BillRow]) -> Problem:
    """A route with no rows of its own has its item's."""
    by_maker: dict[int, list[BillRow]] = {}
    for row in rows:
        for maker in row.makers:
            by_maker.setdefault(maker, []).append(row)
    for place, route in enumerate(problem.routes, len(problem.products)):
        by_maker.setdefault(place, by_maker.get(route.item, []))
    makers, kept = [], []
    for maker, own in by_maker.items():
        highest = max((row.rank for row in own), default=0)
        holding = [row for row in own if row.rank == highest and row.quantity]
        makers += [maker] * len(holding)
        kept += holding
    sites = [problem.site_of(item) for item in problem.item_of_makers[makers].tolist()]
    components = [problem.items_by_site.get(site, {}).get(row.component, -1) for row, site in zip(kept, sites)]
    quantities = np.array([row.quantity for row in kept], float)
    return replace(problem, bill=Bill(np.array(makers, int), np.array(components, int), quantities, tuple(kept)))


def lane_between(
    problem: Problem, origin: str, destination: str, products: Iterable[str] | None, cell: Cell | None = None
) -> Lane:
    """For those of the products that both sites have. None is all."""
    here, there = problem.items_by_site[origin], problem.items_by_site[destination]
    shared = [
        name for name in (here if products is None else dict.fromkeys(products)) if name in here and name in there
    ]
    senders, receivers = (np.array([items[name] for name in shared], int) for items in (here, there))
    return Lane(f"{origin} to {destination}", origin, destination, senders, receivers, cell)


def with_lanes(problem: Problem, lanes: Iterable[Lane]) -> Problem:
    """Further lanes between the same two sites are numbered."""
    seen: Counter[str] = Counter()
    named = []
    for lane in lanes:
        seen[lane.name] += 1
        named.append(lane if seen[lane.name] == 1 else replace(lane, name=f"{lane.name} ({seen[lane.name]})"))
    return replace(problem, lanes=tuple(named))
