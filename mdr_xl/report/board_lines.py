"""The board's rows, in blocks: the firm, its families, sites and products; its people, its resources, its profit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mdr_xl.model.chain import BUY, NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.groups import added_up
from mdr_xl.model.overrides import ALL_CREWS, ALL_PRODUCTS, LABELS
from mdr_xl.model.plan import Plan
from mdr_xl.model.ways import ways_of
from mdr_xl.report.flows import ItemFlows, cover, profit_by_period
from mdr_xl.report.load import Load, loads_of, tightest

Kind = Literal["units", "money", "price", "people", "ratio", "share"]
ALL_SHOWN_UP_TO, MOST_PRODUCTS, MOST_SHORT, MOST_GROUPS, MOST_LOADS = 40, 20, 5, 15, 20
DUST = 1e-7  # of a block's largest quantity
ORDERED, OTHERS, WHOLE_FIRM = "Ordered", "All other", "Whole firm"


@dataclass(frozen=True, eq=False)
class BoardLine:
    """`total` is NaN where the periods do not add up. `trouble` marks the periods to colour."""

    label: str
    values: Array
    total: float = np.nan
    kind: Kind = "units"
    trouble: Array | None = None
    tight: Array | None = None


@dataclass(frozen=True, eq=False)
class BoardBlock:
    who: str
    lines: list[BoardLine]
    folded: bool = False

    @property
    def summary(self) -> BoardLine:
        """The first row stays in view when the rest is folded, so it takes the colour of any trouble there."""
        marks = [each.trouble for each in self.lines if each.trouble is not None]
        return replace(self.lines[0], trouble=np.any(marks, axis=0) if marks else None)


def _flow(label: str, values: Array, kind: Kind = "units", trouble: Array | None = None) -> BoardLine:
    total = float(values.sum())
    return BoardLine(label, values, total if abs(total) > DUST * np.abs(values).max() else 0.0, kind, trouble)


def _applying(*lines: BoardLine) -> list[BoardLine]:
    return [each for each in lines if np.nan_to_num(each.values).any()]


class Board:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.problem, self.flows = plan, plan._problem, ItemFlows.of(plan)

    def sections(self) -> dict[str, list[BoardBlock]]:
        """By heading. One that does not apply is left out."""
        problem, count = self.problem, len(self.plan.products)
        firm = added_up(problem)
        sites = {site: tuple(items.values()) for site, items in problem.items_by_site.items() if site}
        firm_heading = f"{WHOLE_FIRM}, finished goods" if len(firm) < count else WHOLE_FIRM
        firm_name = ALL_PRODUCTS if count > 1 else problem.product_names[0]
        found = {
            firm_heading: [BoardBlock(firm_name, self.item_lines(firm))],
            "Families": self._groups(problem.families, "families"),
            "Sites": self._groups(sites, "sites"),
            "Products" if count <= ALL_SHOWN_UP_TO else f"Top products, of {count:,}": self._products(),
            "People": self._people(),
            "Load": [BoardBlock(each.name, _load_lines(each)) for each in tightest(loads_of(self.plan), MOST_LOADS)],
            "Profit": [BoardBlock(WHOLE_FIRM, self._profit_lines())],
        }
        return {heading: blocks for heading, blocks in found.items() if blocks}

    def _groups(self, groups: Mapping[str, Sequence[int]], plural: str) -> list[BoardBlock]:
        members = {name: added_up(self.problem, items) for name, items in groups.items()}
        if len(members) == 1 and len(next(iter(members.values()))) == len(added_up(self.problem)):
            return []
        size = self._sizes()
        largest = set(sorted(members, key=lambda name: -size[members[name]].sum())[:MOST_GROUPS])
        shown = {name: items for name, items in members.items() if name in largest}
        if rest := [items for name, items in members.items() if name not in largest]:
            shown[f"{OTHERS} {plural}"] = added_up(self.problem, np.concatenate(rest).tolist())
        return [BoardBlock(name, self.item_lines(items), folded=True) for name, items in shown.items()]

    def _sizes(self) -> Array:
        return (self.flows.revenue if self.flows.revenue.any() else self.flows.sales).sum(axis=1)

    def _products(self) -> list[BoardBlock]:
        """Of a large catalogue, those that earn most and those that are shortest."""
        names, every = self.problem.product_names, np.arange(len(self.plan.products))
        if len(every) == 1:
            return []
        shown = every
        if len(every) > ALL_SHOWN_UP_TO:
            short = (self.flows.lost + self.flows.late).sum(axis=1)
            shortest = np.argsort(-short, kind="stable")[: min(MOST_SHORT, np.count_nonzero(short))]
            largest = np.argsort(-self._sizes(), kind="stable")[:MOST_PRODUCTS]
            shown = np.array(list(dict.fromkeys([*largest, *shortest])))
        blocks = [BoardBlock(names[item], self.item_lines(np.array([item])), folded=True) for item in shown.tolist()]
        if len(rest := np.setdiff1d(added_up(self.problem), shown)):
            blocks.append(BoardBlock(f"{OTHERS} products", self.item_lines(rest), folded=True))
        return blocks

    def item_lines(self, items: Array) -> list[BoardLine]:
        own = self.flows.summed(items)
        dust = DUST * max(own.demand.max(), own.sales.max(), own.arrived.max(), own.on_hand.max(), own.used.max())
        for name in ("by_price", "beyond", "shipped", "recounted"):  # differences of rounded figures
            getattr(own, name)[np.abs(getattr(own, name)) <= dust] = 0
        has_demand = not np.isnan(self.plan.demand[items]).all()
        is_below = (self.flows.on_hand[items] < self.flows.safety[items] - dust).any(axis=0)
        return [
            *_market_lines(own, has_demand),
            *self._supply_lines(own, items),
            BoardLine(LABELS["inventory"], own.on_hand, trouble=is_below),
            *_applying(BoardLine("Safety stock", own.safety), BoardLine("Cover (periods)", _cover(own), kind="ratio")),
            *_money_lines(own, LABELS["price"] if len(items) == 1 else "Average price"),
        ]

    def _supply_lines(self, own: ItemFlows, items: Array) -> Iterator[BoardLine]:
        ways = ways_of(self.problem)
        sources = set(ways.source[np.isin(ways.item, items)].tolist()) - {NONE}
        if sources:
            yield _flow(ORDERED if sources == {BUY} else LABELS["production"], own.production)
        if not np.allclose(own.arrived, own.production, rtol=DUST, atol=0):
            yield _flow("Good units arriving", own.arrived)
        yield from _applying(
            _flow(LABELS["subcontracted"], own.bought),
            _flow("Already on order", own.receipts),
            _flow("Shipped in, less out", own.shipped),
            _flow("Used in products", own.used),
            _flow("Thrown away", own.waste, trouble=own.waste > 0),
            _flow("Stock count difference", own.recounted),
        )

    def _people(self) -> list[BoardBlock]:
        plan = self.plan
        if plan.workforce is None:
            return []
        days = np.broadcast_to(self.problem.given("working_days"), (max(len(plan.crews), 1), len(plan.periods)))
        is_shared = bool((days == days[0]).all())
        everyone = {name: getattr(plan, name) for name in ("workforce", "hires", "layoffs", "overtime")}
        shared_days = _applying(_flow("Working days", days[0])) if is_shared else []
        idle = _applying(_flow("Idle hours", np.asarray(plan.idle)))
        blocks = [BoardBlock(ALL_CREWS, [*shared_days, *_crew_lines(everyone), *idle])]
        if len(plan.crews) > 1:
            for (name, own), worked in zip(plan.crews.items(), days):
                own_days = [] if is_shared else _applying(_flow("Working days", worked))
                blocks.append(BoardBlock(name, [*_crew_lines(own), *own_days], folded=True))
        return blocks[: MOST_LOADS + 1]

    def _profit_lines(self) -> list[BoardLine]:
        amounts, profit = self.plan.period_breakdown, profit_by_period(self.plan)
        lines = _applying(*(_flow(name, values, "money") for name, values in amounts.items()))
        return [*lines, _flow("Profit", profit, "money", (profit < 0) & self.flows.revenue.any())]


def _market_lines(own: ItemFlows, has_demand: bool) -> list[BoardLine]:
    if not own.demand.any() and not own.sales.any():
        return _applying(BoardLine("Late", own.late, trouble=own.late > 0))
    demand = [_flow("Demand", own.demand)] if has_demand else []
    return [
        *demand,
        *_applying(_flow("Moved by price", own.by_price), _flow("Recorded beyond demand", own.beyond)),
        _flow(LABELS["sales"], own.sales),
        *_applying(_flow("Lost", own.lost, trouble=own.lost > 0), BoardLine("Late", own.late, trouble=own.late > 0)),
    ]


def _cover(own: ItemFlows) -> Array:
    return cover(own.on_hand, (own.sales + own.lost + own.used - own.shipped.clip(max=0)).clip(0))


def _money_lines(own: ItemFlows, price: str) -> list[BoardLine]:
    if not own.revenue.any():
        return []
    prices = own.revenue / np.where(own.sales != 0, own.sales, np.nan)
    mean = own.revenue.sum() / own.sales.sum() if own.sales.sum() else np.nan
    margin = [_flow("Margin", own.margin, "money", own.margin < 0)] if (own.margin != own.revenue).any() else []
    return [BoardLine(price, prices, float(mean), "price"), _flow("Revenue", own.revenue, "money"), *margin]


def _crew_lines(own: Mapping[str, Array]) -> list[BoardLine]:
    return [
        BoardLine(LABELS["workforce"], own["workforce"], kind="people"),
        *_applying(
            _flow("Hires", own["hires"], "people"),
            _flow("Layoffs", own["layoffs"], "people", own["layoffs"] >= 0.05),  # less shows as 0.0
            _flow(LABELS["overtime"], own["overtime"]),
        ),
    ]


def _load_lines(load: Load) -> list[BoardLine]:
    used = "Hours needed" if load.unit == "hour" else "Room taken"
    worth = BoardLine(f"Worth of one more {load.unit}", load.worth, kind="price")
    if np.isnan(load.available).all():
        return [_flow(used, load.used), *_applying(worth)]
    is_known = ~np.isnan(load.available)
    mean = load.used[is_known].sum() / (load.available[is_known].sum() or np.nan)
    available = "Regular hours" if load.is_labor else "Capacity"
    totals = (load.used.sum(), load.available.sum()) if load.unit == "hour" else (np.nan, np.nan)
    return [
        BoardLine("Load", load.share, float(mean), "share", tight=load.is_full),
        BoardLine(used, load.used, float(totals[0])),
        BoardLine(available, load.available, float(totals[1])),
        *_applying(_flow("Extra hours", load.extra), worth),
    ]
