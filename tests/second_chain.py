"""The second statement of the model, carried on to routes, materials and sites, word for word and with plain loops."""

from collections import Counter

import numpy as np

from tests.second_model import INF, Statement, entry

INHERITED = ("unit_cost", "labor_time", "setup_cost", "min_lot", "lead_time", "yield", "lot_multiple")


class Chain(Statement):
    """Each route has a name of its own and a site. `plenty` is far more than any lot."""

    def __init__(self, plant, plenty):
        self.plant, self.plenty = plant, plenty
        self.names, self.sites = plant["products"], plant.get("site") or [None] * len(plant["products"])
        self.place = {pair: i for i, pair in enumerate(zip(self.names, self.sites))}
        self.last = len(plant["periods"]) - 1
        self.legs = [
            (number, lane, self.place[name, lane["from"]], self.place[name, lane["to"]])
            for number, lane in enumerate(plant.get("lanes", ()))
            for name in dict.fromkeys(self.names)
            if lane.get("product") in (None, name) and {(name, lane["from"]), (name, lane["to"])} <= {*self.place}
        ]
        self.ways = []
        for i, (name, site) in enumerate(zip(self.names, self.sites)):
            routes = [row for row in plant.get("routes", ()) if (row["product"], row.get("site")) == (name, site)]
            self.ways += [row | {"item": i} for row in routes] or [{"item": i, "route": None}]
        super().__init__(plant)
        for t in self.periods:
            self.shipping(t)

    def label(self, i):
        return f"{self.names[i]} @ {self.sites[i]}" if Counter(self.names)[self.names[i]] > 1 else self.names[i]

    def bill(self, way):
        for name in (way["route"], self.label(way["item"]), self.names[way["item"]]):
            if rows := [row for row in self.plant.get("bom", ()) if row["product"] == name]:
                return [(self.place.get((row["component"], self.sites[way["item"]])), row["quantity"]) for row in rows]
        return []

    def source(self, way):
        i = way["item"]
        typed = (self.plant.get("source") or [None] * len(self.names))[i]
        if way["route"]:
            return way.get("source") or ("buy" if typed == "buy" else "make")
        is_by_product = any(part == i and amount < 0 for other in self.ways for part, amount in self.bill(other))
        return typed or ("none" if is_by_product or any(leg[3] == i for leg in self.legs) else "make")

    def of_way(self, name, way, t, blank=0.0):
        inherited = self.get(name, way["item"], t, blank) if name in INHERITED else blank
        return entry(way.get(name), 0, t, inherited)

    def hours_of(self, table, way, resource):
        if self.source(way) != "make":
            return 0
        return way[table].get(resource, 0) if table in way else self.on(table, resource, way["item"])

    def supplying(self, i, t):
        made, own = ("P", i, t), [(w, way) for w, way in enumerate(self.ways) if way["item"] == i]
        self.variable(made, self.get("production_min", i, t), self.get("production_max", i, t, INF))
        self.keep([(-1, made), *((1, ("start", w, t)) for w, _ in own)], 0, 0)
        price = self.get("subcontract_cost", i, t, None)
        self.variable(("B", i, t), 0, 0 if price is None else self.get("subcontract_max", i, t, INF), -(price or 0))
        for w, way in own:
            self.starting(w, way, t)

    def starting(self, w, way, t):
        start, setup, lots = (("start", w, t), ("Y", w, t), ("lots", w, t))
        is_closed = self.source(way) == "none" or t + self.of_way("lead_time", way, t) > self.last
        most = 0 if is_closed else self.of_way("production_max", way, t, INF)
        self.variable(start, self.of_way("production_min", way, t), most, -self.of_way("unit_cost", way, t))
        if self.has_setup(way, t):
            self.variable(setup, 0, 1, -self.of_way("setup_cost", way, t), whole=True)
            self.keep([(1, start), (-self.plenty, setup)], high=0)
            self.keep([(1, start), (-self.of_way("min_lot", way, t), setup)], 0)
        if multiple := self.of_way("lot_multiple", way, t):
            self.variable(lots, whole=True)
            self.keep([(1, start), (-multiple, lots)], 0, 0)

    def has_setup(self, way, t):
        is_counted = any(row["quantity"] == "setups" for row in self.plant.get("constraints", ()))
        takes_time = any(self.hours_of("setup_time", way, each) for each in self.plant.get("capacity", ()))
        return is_counted or takes_time or self.of_way("setup_cost", way, t) or self.of_way("min_lot", way, t)

    def arriving(self, i, t):
        if t < 0:
            return super().arriving(i, t)
        terms = [(1, ("B", i, t)), (self.get("receipts", i, t), None)]
        for w, way in enumerate(self.ways):
            for s in (s for s in self.periods if s + self.of_way("lead_time", way, s) == t):
                terms += [(self.of_way("yield", way, s, 1), ("start", w, s))] * (way["item"] == i)
                terms += [(-q, ("start", w, s)) for part, q in self.made_from(way) if part == i and q < 0]
        for leg, (_, lane, _, receiver) in enumerate(self.legs):
            if receiver == i and (left := t - int(lane.get("lead_time") or 0)) >= 0:
                terms.append((1, ("Z", leg, left)))
        return terms

    def made_from(self, way):
        return self.bill(way) if self.source(way) == "make" else []

    def leaving(self, i, t):
        used = [(q, w) for w, way in enumerate(self.ways) for part, q in self.made_from(way) if part == i and q > 0]
        sent = [(-1, ("Z", leg, t)) for leg, each in enumerate(self.legs) if each[2] == i]
        return sent + [(-q, ("start", w, t)) for q, w in used]

    def shipping(self, t):
        for leg, (_, lane, _, _) in enumerate(self.legs):
            most = 0 if t + (lane.get("lead_time") or 0) > self.last else INF
            self.variable(("Z", leg, t), 0, most, -(lane.get("cost") or 0))
        for number, lane in enumerate(self.plant.get("lanes", ())):
            load = [(1, ("Z", leg, t)) for leg, each in enumerate(self.legs) if each[0] == number]
            self.keep(load, high=entry(lane.get("max"), 0, t, INF))

    def hours_on(self, resource, t):
        terms = [(self.hours_of("usage", way, resource), ("start", w, t)) for w, way in enumerate(self.ways)]
        times = ((self.hours_of("setup_time", way, resource), ("Y", w, t)) for w, way in enumerate(self.ways))
        return terms + [term for term in times if term[0]]

    def labor_at(self, site, t):
        staffed = {own.get("site") for own in self.crews.values() if not own.get("skill")} - {None}
        return [
            (self.of_way("labor_time", way, t), ("start", w, t))
            for w, way in enumerate(self.ways)
            if self.source(way) == "make"
            and (self.sites[way["item"]] == site if site else self.sites[way["item"]] not in staffed)
        ]

    def counted(self, row, t):
        who, weight, quantity = row.get("product"), row.get("weight", 1), row["quantity"]
        if quantity in ("workforce", "overtime"):
            yield from super().counted(row, t)
            return
        families = self.plant.get("family") or self.names
        named = [i for i in self.items if who in (None, self.names[i], self.label(i), families[i], self.sites[i])]
        if quantity in ("production", "setups"):
            for w, way in enumerate(self.ways):
                if way["item"] in named or who == way["route"]:
                    factor = self.of_way(weight, way, t) if isinstance(weight, str) else weight
                    yield factor, ("start" if quantity == "production" else "Y", w, t)
            return
        for i in named:
            factor = self.get(weight, i, t) if isinstance(weight, str) else weight
            terms = {
                "sales": [(1, ("S", i, t))],
                "inventory": [(1, ("H", i, t)), (-1, ("K", i, t))],
                "shipped": [(1, ("Z", leg, t)) for leg, each in enumerate(self.legs) if each[2] == i],
            }[quantity]
            yield from ((factor * each, key) for each, key in terms)


def best_chain_profit(plant):
    plenty = 40 * np.nansum(plant["demand"]) + 1000
    model = Chain(plant, plenty)
    profit = model.best()
    may_be_endless = profit is not None and model.whole and "closing_value" in plant
    return INF if may_be_endless and Chain(plant, 2 * plenty).best() > profit + 1 else profit
