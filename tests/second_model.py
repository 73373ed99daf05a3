"""The whole model under actual costs, stated again with plain loops and solved directly. It shares no code with the
package, and differs where it can: hires, layoffs, stock on hand and backlog are all variables of their own.
"""

from collections import defaultdict
from functools import partial

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

INF = np.inf


class Model:
    """Variables are keys such as ("S", item, period). A sum is a list of (factor, key); the key None stands for 1."""

    def __init__(self):
        self.ranges, self.whole, self.rows = {}, set(), []
        self.profit, self.squares = [], {}

    def variable(self, key, low=0.0, high=INF, earns=0.0, whole=False):
        self.ranges[key] = low, high
        self.profit.append((earns, key))
        self.whole |= {key} if whole else set()

    def keep(self, terms, low=-INF, high=INF):
        self.rows.append((terms, low, high))

    def _matrices(self):
        place = {key: column for column, key in enumerate(self.ranges)}
        rows = [*self.rows, (self.profit, 0, 0)]
        matrix, constants = sparse.lil_array((len(rows), len(place))), np.zeros(len(rows))
        for row, (terms, _, _) in enumerate(rows):
            sums = defaultdict(float)
            for factor, key in terms:
                sums[key] += factor
            constants[row] = sums.pop(None, 0.0)
            for key, factor in sums.items():
                matrix[row, place[key]] = factor
        low, high = (np.array([row[side] for row in rows]) - constants for side in (1, 2))
        matrix = matrix.tocsr()
        return matrix[:-1], low[:-1], high[:-1], matrix[[-1]].toarray()[0], constants[-1]

    def best(self):
        """The most profit; None where no plan fits, and infinity where there is no most."""
        matrix, low, high, gains, constant = self._matrices()
        floors, ceilings = np.array(list(self.ranges.values())).T
        if (floors > ceilings).any() or (low > high).any():
            return None
        if not self.squares:
            whole = [key in self.whole for key in self.ranges]
            search = partial(
                milp, integrality=whole, bounds=Bounds(floors, ceilings),
                constraints=LinearConstraint(matrix, low, high), options={"mip_rel_gap": 1e-9, "presolve": any(whole)},
            )  # fmt: skip
            found = search(-gains)
            if found.status == 4:  # without presolve, HiGHS may not settle a model that has no best plan
                found = search(-gains, options={"mip_rel_gap": 1e-9})
            if "unbounded or infeasible" in found.message:
                return INF if search(0 * gains).success else None
            return {0: constant - (found.fun or 0), 2: None, 3: INF}[found.status]
        assert not self.whole
        matrix = sparse.vstack([matrix, sparse.eye_array(len(gains))], format="csr")
        low, high = np.concatenate([low, floors]), np.concatenate([high, ceilings])
        equal = low == high
        above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
        curvature = sparse.diags_array([-2.0 * self.squares.get(key, 0.0) for key in self.ranges])
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.tol_gap_rel, settings.tol_feas = False, 1e-10, 1e-10
        rows = sparse.csc_matrix(sparse.vstack([matrix[equal], matrix[above], -matrix[below]]))
        sides = np.concatenate([high[equal], high[above], -low[below]])
        cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(above.sum() + below.sum()))]
        for money in (1, 1e2, 1e4):  # what Clarabel calls almost solved can be out in the fifth digit
            objective = sparse.csc_matrix(curvature / money), -gains / money
            found = clarabel.DefaultSolver(*objective, rows, sides, cones, settings).solve()
            answers = {"Solved": constant - money * found.obj_val, "PrimalInfeasible": None, "DualInfeasible": INF}
            if str(found.status) in answers:
                return answers[str(found.status)]
        raise AssertionError(f"Clarabel ends with {found.status}")


def entry(values, item, period, blank):
    """Of one value, a list per period, or an array that is product by period."""
    array = np.atleast_2d(np.array(values, float))
    value = array[item % array.shape[0], period % array.shape[1]]
    return blank if np.isnan(value) else float(value)


class Statement(Model):
    """`plant` has the arguments of `mdr_xl.build`, with no stand-ins and no stated curves."""

    def __init__(self, plant):
        super().__init__()
        self.plant, self.crews = plant, plant.get("crews") or ({"": {}} if "opening_workforce" in plant else {})
        self.items, self.periods = range(len(plant["products"])), range(len(plant["periods"]))
        for i in self.items:
            for t in self.periods:
                self.selling(i, t)
                self.supplying(i, t)
                self.stocking(i, t)
            self.closing(i, self.periods[-1])
        for t in self.periods:
            for crew in self.crews:
                self.employing(crew, t)
            for pool in {self.pool_of(crew) for crew in self.crews}:
                self.working(pool, t)
            for resource in plant.get("capacity", ()):
                self.using(resource, t)
        for name in {row["constraint"] for row in plant.get("constraints", ())}:
            self.limiting([row for row in plant["constraints"] if row["constraint"] == name])

    def get(self, name, i, t, blank=0.0):
        return entry(self.plant.get(name), i, t, blank)

    def of_crew(self, name, crew, t, blank=0.0):
        return entry(self.crews[crew].get(name), 0, t, self.get(name, 0, t, blank))

    def on(self, table, resource, place, blank=0.0):
        return entry(self.plant.get(table, {}).get(resource), 0, place, blank)

    def price(self, i, t):
        """As a sum."""
        price, demand, elasticity = (self.get(name, i, t) for name in ("price", "demand", "elasticity"))
        if not elasticity or not demand:
            return [(price, None)]
        return [(price * (1 + 1 / elasticity), None), (-price / (demand * elasticity), ("S", i, t))]

    def selling(self, i, t):
        demand, lost, sales = self.get("demand", i, t), self.get("lost_sale_cost", i, t, None), ("S", i, t)
        self.variable(sales, self.get("sales_min", i, t), self.get("sales_max", i, t, INF), self.price(i, t)[0][0])
        if not self.get("elasticity", i, t) or not demand:
            self.keep([(1, sales)], self.get("min_fill", i, t, 1 if lost is None else 0) * demand, demand)
            self.profit += [(-(lost or 0) * demand, None), (lost or 0, sales)]
            return
        self.squares[sales] = self.price(i, t)[1][0]
        self.keep(self.price(i, t), 0)
        most = self.get("price_change_max", i, t, INF) * self.get("price", i, t)
        if t and self.get("demand", i, t - 1):
            self.keep([*self.price(i, t), *((-factor, key) for factor, key in self.price(i, t - 1))], -most, most)
        elif not t and self.get("opening_price", i, 0, None) is not None:
            self.keep([*self.price(i, t), (-self.get("opening_price", i, 0), None)], -most, most)

    def supplying(self, i, t):
        made, bought, setup = ("P", i, t), ("B", i, t), ("Y", i, t)
        self.variable(made, self.get("production_min", i, t), self.get("production_max", i, t, INF))
        self.profit.append((-self.get("unit_cost", i, t), made))
        price = self.get("subcontract_cost", i, t, None)
        self.variable(bought, 0, 0 if price is None else self.get("subcontract_max", i, t, INF), -(price or 0))
        is_counted = any(row["quantity"] == "setups" for row in self.plant.get("constraints", ()))
        if is_counted or self.get("setup_cost", i, t) or self.get("min_lot", i, t):
            self.variable(setup, 0, 1, -self.get("setup_cost", i, t), whole=True)
            plenty = 5 * (np.sum(self.plant["demand"]) + np.max(np.nan_to_num(self.plant.get("min_lot", 0))))
            self.keep([(1, made), (-plenty, setup)], high=0)
            self.keep([(1, made), (-self.get("min_lot", i, t), setup)], 0)

    def arriving(self, i, t):
        if t < 0:
            return [(max(self.get("opening_inventory", i, 0), 0) * (t == -1), None)]
        return [(1, ("P", i, t)), (1, ("B", i, t)), (self.get("receipts", i, t), None)]

    def leaving(self, i, t):
        """Besides what customers get."""
        return []

    def stocking(self, i, t):
        held, owed, delivered, waste, short = ((name, i, t) for name in ("H", "K", "D", "waste", "short"))
        late, life = self.get("backlog_cost", i, t, None), self.get("shelf_life", i, t, None)
        can_waste = life is not None or self.get("waste_cost", i, t, None) is not None
        self.variable(held, earns=-self.get("holding_cost", i, t))
        self.variable(owed, 0, 0 if late is None else INF, -(late or 0))
        self.variable(delivered)
        self.variable(waste, 0, INF if can_waste else 0, -self.get("waste_cost", i, t))
        opening = self.get("opening_inventory", i, 0)
        held_before = (1, ("H", i, t - 1)) if t else (max(opening, 0), None)
        owed_before = (1, ("K", i, t - 1)) if t else (max(-opening, 0), None)
        self.keep(
            [held_before, *self.arriving(i, t), *self.leaving(i, t), (-1, delivered), (-1, waste), (-1, held)], 0, 0
        )
        self.keep([owed_before, (1, ("S", i, t)), (-1, delivered), (-1, owed)], 0, 0)
        self.keep([(1, held), (-1, owed)], self.get("inventory_min", i, t, -INF), self.get("inventory_max", i, t, INF))
        if life is not None:
            self.keep([*(term for age in range(int(life)) for term in self.arriving(i, t - age)), (-1, held)], 0)

        cover, left, ahead = 0.0, self.get("safety_cover", i, t), t
        while left > 0:
            ahead = min(ahead + 1, self.periods[-1])
            cover, left = cover + min(left, 1) * self.get("demand", i, ahead), left - 1
        price = self.get("shortfall_cost", i, t, None)
        self.variable(short, 0, 0 if price is None else INF, -(price or 0))
        self.keep([(1, held), (1, short)], max(cover, self.get("safety_stock", i, t)))

    def closing(self, i, t):
        exact, least = self.get("closing_inventory", i, 0, None), self.get("closing_inventory_min", i, 0)
        self.keep([(1, ("H", i, t)), (-1, ("K", i, t))], *((least, INF) if exact is None else (exact, exact)))
        self.keep([(1, ("K", i, t))], high=max(-(least if exact is None else exact), 0))
        self.profit.append((self.get("closing_value", i, 0), ("H", i, t)))

    def employing(self, crew, t):
        people, hires, layoffs, overtime = ((name, crew, t) for name in ("W", "hires", "layoffs", "O"))
        whole = self.crews[crew].get("whole_workers", self.plant.get("whole_workers")) == "yes"
        low, high = self.of_crew("workforce_min", crew, t), self.of_crew("workforce_max", crew, t, INF)
        self.variable(people, low, high, -self.of_crew("wage", crew, t), whole)
        for key, name in ((hires, "hire"), (layoffs, "layoff"), (overtime, "overtime")):
            price = self.of_crew(f"{name}_cost", crew, t, None)
            most = INF if key == overtime else self.of_crew(f"{name}_max", crew, t, INF)
            self.variable(key, 0, 0 if price is None else most, -(price or 0))
        if (most := self.of_crew("overtime_max", crew, t, None)) is not None:
            self.keep([(1, overtime), (-most, people)], high=0)
        staying = 1 - self.of_crew("attrition", crew, t)
        before = (staying, ("W", crew, t - 1)) if t else (staying * self.of_crew("opening_workforce", crew, 0), None)
        self.keep([before, (1, hires), (-1, layoffs), (-1, people)], 0, 0)
        if t == self.periods[-1] and (closing := self.of_crew("closing_workforce", crew, t, None)) is not None:
            self.keep([(1, people)], closing, closing)

    def pool_of(self, crew):
        skill = self.crews[crew].get("skill")
        return skill, None if skill else self.crews[crew].get("site")

    def hours_on(self, resource, t):
        return [(self.on("usage", resource, i), ("P", i, t)) for i in self.items]

    def labor_at(self, site, t):
        return [(self.get("labor_time", i, t), ("P", i, t)) for i in self.items]

    def working(self, pool, t):
        skill, site = pool
        work, most, least = self.hours_on(skill, t) if skill else self.labor_at(site, t), [], []
        for crew in (name for name in self.crews if self.pool_of(name) == pool):
            hours = self.of_crew("hours_per_worker", crew, t)
            most += [(-hours, ("W", crew, t)), (-1, ("O", crew, t))]
            least.append((-hours * (1 - self.of_crew("idle_max", crew, t, 1)), ("W", crew, t)))
        self.keep(work + most, high=0)
        self.keep(work + least, 0)

    def using(self, resource, t):
        price, extra = self.on("extra_cost", resource, t, None), ("X", resource, t)
        self.variable(extra, 0, 0 if price is None else self.on("extra_capacity", resource, t, INF), -(price or 0))
        used = self.hours_on(resource, t)
        used += [(self.on("space", resource, i), ("H", i, t)) for i in self.items]
        self.keep([*used, (-1, extra)], high=self.on("capacity", resource, t, INF))

    def counted(self, row, t):
        who, weight, quantity = row.get("product"), row.get("weight", 1), row["quantity"]
        if quantity in ("workforce", "overtime"):
            for crew in (name for name in self.crews if who in (None, name)):
                factor = self.of_crew(weight, crew, t) if isinstance(weight, str) else weight
                yield factor, ("W" if quantity == "workforce" else "O", crew, t)
            return
        families = self.plant.get("family") or self.plant["products"]
        for i in (each for each in self.items if who in (None, self.plant["products"][each], families[each])):
            terms = {"price": self.price(i, t), "inventory": [(1, ("H", i, t)), (-1, ("K", i, t))]}.get(quantity)
            terms = terms or [
                (1, ({"sales": "S", "production": "P", "subcontracted": "B", "setups": "Y"}[quantity], i, t))
            ]
            factor = self.get(weight, i, t) if isinstance(weight, str) else weight
            yield from ((factor * each, key) for each, key in terms)

    def limiting(self, rows):
        low, high = max(row.get("min", -INF) for row in rows), min(row.get("max", INF) for row in rows)
        sums = [
            [term for row in rows if row.get("period", "all") in ("all", label) for term in self.counted(row, t)]
            for t, label in enumerate(self.plant["periods"])
        ]
        for terms in [sum(sums, [])] if any("period" in row for row in rows) else sums:
            self.keep(terms, low, high)


def best_profit(plant):
    return Statement(plant).best()
