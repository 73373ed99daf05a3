"""A tidy plant typed again as planners might: other words, units, orders, totals, languages and product names."""

import random
from dataclasses import dataclass
from datetime import date

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

import mdr_xl

LANGUAGES = ("en", "de", "es", "fr", "pt")
AWKWARD = [
    "Average", "Total Care", "Units", "Max", "Fan", "Price King", "March", "1001", "P1", "Q3 Special", "Stock cube",
    "Summe Plus", "Opening tool", "Größe L", "C1", "=Pump", "10 kg bag", "No. 5", "Overtime", "All-in-one", "Mini", "A",
]  # fmt: skip
PLAIN = ["Fan", "Pump", "Valve", "Heater", "Grill", "Blower"]
MONTHS = {
    "en": "Jan Feb Mar Apr May Jun", "de": "Januar Februar März April Mai Juni",
    "es": "ene feb mar abr may jun", "fr": "janv. févr. mars avr. mai juin",
    "pt": "janeiro fevereiro março abril maio junho",
}  # fmt: skip
HEADS = {
    "product": "Product|Item|SKU, Produkt|Artikel, Producto|Artículo, Produit|Article, Produto|Item",
    "period": "Month|Period, Monat|Periode, Mes|Periodo, Mois|Période, Mês|Período",
    "resource": "Machine|Work centre, Maschine|Arbeitsplatz, Máquina|Recurso, Machine|Ressource, Máquina|Recurso",
    "customer": "Customer|Region, Kunde, Cliente, Client, Cliente",
    "code": "Code|Item no., Artikelnummer, Código, Code, Código",
    "quantity": "Qty|Forecast|Demand, Menge|Bedarf, Cantidad|Demanda, Quantité|Demande, Quantidade|Demanda",
    "total": "Total|Grand Total, Summe|Gesamtergebnis, Total|Total general, Total|Total général, Total|Total Geral",
    "thousands": "'000|in thousands, in Tsd.|in 1000 Stück, en miles, en milliers, em milhares",
    "minutes": "minutes|min, Minuten, minutos, minutes, minutos",
}
# Each parameter's wordings, with what the plain figure is multiplied by to be in that wording's unit.
WORDINGS = {
    "price": {
        1: "Selling price|List price ($/unit)|Sales price per unit, Verkaufspreis|Preis je Stück, Precio de venta, "
        "Prix de vente|Prix unitaire, Preço de venda",
        1000: "Price per 1000|Price ($ per 1000 pcs), Preis je 1000 Stück, Precio por 1000 unidades, "
        "Prix pour 1000 unités, Preço por 1000 unidades",
    },
    "unit_cost": {
        1: "Variable cost|Material cost|Production cost per unit|COGS, Stückkosten|Materialkosten, Coste unitario, "
        "Coût unitaire|Coût de production, Custo unitário",
        100: "Unit cost (cents)|Cost per 100 units, Herstellkosten je 100 Stück, Coste por 100 unidades, "
        "Coût de production pour 100 unités, Custo por 100 unidades",
    },
    "opening_inventory": {
        1: "Beginning inventory|Opening stock|On hand|Starting inventory (units), Anfangsbestand, Inventario inicial, "
        "Stock initial, Estoque inicial",
        0.001: "Opening stock ('000), Anfangsbestand (Tsd.), Inventario inicial (miles), Stock initial (milliers), "
        "Estoque inicial (milhares)",
    },
    "safety_stock": {
        1: "Safety stock|Buffer stock, Sicherheitsbestand, Stock de seguridad, Stock de sécurité, Estoque de segurança"
    },
    "labor_time": {
        1: "Labor hours per unit|Man-hours/unit, Arbeitsstunden je Stück, Horas de trabajo por unidad, "
        "Heures de travail par unité, Horas de trabalho por unidade",
        60: "Labour time (minutes)|Labor minutes per unit, Arbeitszeit je Stück (Minuten), Minutos por unidad, "
        "Minutes par unité, Minutos por unidade",
    },
    "holding_cost": {
        1: "Inventory carrying cost|Holding cost ($/unit/month)|Storage cost, Lagerkosten je Stück und Monat, "
        "Coste de almacenamiento, Coût de stockage, Custo de estocagem",
        12: "Holding cost per unit per year, Lagerkosten je Stück und Jahr, Coste de almacenamiento por unidad y año, "
        "Coût de stockage par unité et par an, Custo de estocagem por unidade por ano",
    },
    "backlog_cost": {
        1: "Backorder cost|Backlog cost per unit per month, Verzugskosten, Coste de pedidos pendientes, "
        "Coût de retard, Custo de atraso"
    },
    "subcontract_cost": {
        1: "Subcontracting cost|Outsourcing cost per unit, Fremdfertigungskosten, Coste de subcontratación, "
        "Coût de sous-traitance, Custo de subcontratação"
    },
    "opening_workforce": {
        1: "Starting workforce|Initial headcount, Anfangsbelegschaft, Plantilla inicial, Effectif initial, "
        "Número inicial de funcionários"
    },
    "hours_per_worker": {
        1: "Regular hours per worker per month|Hours/worker/month, Stunden je Mitarbeiter und Monat, "
        "Horas por trabajador al mes, Heures par ouvrier et par mois, Horas por funcionário por mês",
        12: "Hours per worker per year, Stunden je Mitarbeiter und Jahr, Horas por trabajador al año, "
        "Heures par ouvrier et par an, Horas por funcionário por ano",
    },
    "wage": {
        1: "Monthly wage|Labor cost per worker per month, Monatslohn, Salario mensual, Salaire mensuel, Salário mensal",
        12: "Annual salary, Jahresgehalt, Salario anual, Salaire annuel, Salário anual",
        1 / 160: "Regular wage per hour|Hourly rate, Stundenlohn, Salario por hora, Salaire horaire, Salário por hora",
    },
    "overtime_cost": {
        1: "Overtime cost per hour|OT rate ($/h), Überstundenlohn, Coste de la hora extra, "
        "Coût des heures supplémentaires, Custo da hora extra"
    },
    "overtime_max": {
        1: "Max overtime hours per worker, Max. Überstunden je Mitarbeiter, Máximo de horas extra por trabajador, "
        "Heures supplémentaires maximum par ouvrier, Máximo de horas extras por funcionário",
        100 / 160: "Overtime limit (%), Max. Überstunden (%), Máximo de horas extra (%), "
        "Heures supplémentaires maximum (%), Máximo de horas extras (%)",
    },
    "hire_cost": {
        1: "Hiring cost|Cost per hire, Einstellungskosten, Coste de contratación, Coût d'embauche, Custo de contratação"
    },
    "layoff_cost": {
        1: "Firing cost|Severance per layoff, Entlassungskosten, Coste de despido, Coût de licenciement, "
        "Custo de demissão"
    },
}
BY_PRODUCT = ("price", "unit_cost", "opening_inventory", "safety_stock", "labor_time")


@dataclass
class Plant:
    products: list
    periods: int
    values: dict

    @property
    def profit(self):
        return mdr_xl.solve(mdr_xl.build(self.products, range(self.periods), cost_model="actual", **self.values)).profit


def plant(seed):
    """Small, and tight enough that each of its figures moves the profit."""
    rng = np.random.default_rng(seed)
    count, periods = int(rng.integers(1, 5)), int(rng.integers(3, 7))
    names = random.Random(seed).sample(AWKWARD if seed % 2 else PLAIN, count)

    def each(low, high):
        return rng.integers(low, high, (count, 1)).astype(float)

    demand = rng.integers(100, 900, (count, periods)).astype(float)
    values = {"demand": demand, "price": each(60, 99), "unit_cost": each(10, 30), "opening_inventory": each(20, 90)}
    values |= {"holding_cost": float(rng.integers(1, 4)), "subcontract_cost": 120.0}
    values |= {"safety_stock": each(10, 60)} if rng.random() < 0.5 else {"backlog_cost": 7.0}
    if rng.random() < 0.5:
        values |= {
            "labor_time": each(1, 5) / 2,
            "opening_workforce": 3.0 * count,
            "hours_per_worker": 160.0,
            "wage": 2400.0,
        }
        values |= {"overtime_cost": 24.0, "overtime_max": 20.0, "hire_cost": 900.0, "layoff_cost": 1300.0}
    else:
        usage = rng.integers(1, 7, (2, count)) / 4
        hours = np.round(usage @ demand.mean(axis=1, keepdims=True) * rng.uniform(0.8, 1.2, (2, periods)))
        machines = ["Units", "Oven"] if seed % 2 else ["Press", "Oven"]
        values |= {"usage": dict(zip(machines, usage)), "capacity": dict(zip(machines, hours))}
    return Plant(names, periods, values)


class Typist:
    """One planner's habits, drawn from a seed."""

    def __init__(self, tidy, seed):
        self.tidy, self.values, self.rng = tidy, tidy.values, random.Random(seed)
        self.language = self.rng.choice(LANGUAGES)
        months = MONTHS[self.language].split()[: tidy.periods]
        dates = [date(2027, month + 1, 1) for month in range(tidy.periods)]
        self.periods = self.rng.choice([months, [f"{month} 2027" for month in months], dates])
        self.codes = [f"K-{700 + 3 * place}" for place in range(len(tidy.products))] if self.maybe(0.3) else []

    def maybe(self, chance=0.5):
        return self.rng.random() < chance

    def said(self, wordings):
        return self.rng.choice(wordings.split(", ")[LANGUAGES.index(self.language)].split("|"))

    def head(self, kind):
        return self.said(HEADS[kind])

    def label(self, name):
        factor, wordings = self.rng.choice(list(WORDINGS[name].items()))
        return self.said(wordings), factor

    def shuffled(self, lines):
        return self.rng.sample(lines, len(lines))

    def ranges(self):
        found = {"settings": self.settings(), "products": self.products(), "demand": self.demand()}
        if self.maybe():
            found["periods"] = [[self.head("period")], *([period] for period in self.periods)]
        if "capacity" in self.values:
            found |= self.resources()
        return found

    def settings(self):
        rows = []
        for name in self.shuffled([name for name in self.values if name in WORDINGS and name not in BY_PRODUCT]):
            label, factor = self.label(name)
            rows.append([label, self.values[name] * factor])
        return rows

    def products(self):
        columns = []
        for name in self.shuffled([name for name in BY_PRODUCT if name in self.values]):
            label, factor = self.label(name)
            columns.append([label, *(self.values[name][:, 0] * factor).tolist()])
        if self.maybe(0.3) and len(self.tidy.products) > 1:
            columns = [[*column, sum(column[1:])] for column in columns]
        spare = len(columns[0]) - 1 - len(self.tidy.products)
        labels = [[self.head("product"), *self.tidy.products, *[self.head("total")] * spare]]
        if self.codes:
            labels = self.shuffled([*labels, [self.head("code"), *self.codes, *[None] * spare]])
        elif self.maybe(0.2):
            labels.insert(0, ["#", *range(1, len(self.tidy.products) + 1), *[None] * spare])
        return [*labels, *columns] if self.maybe(0.15) and len(labels) == 1 else turned([*labels, *columns])

    def demand(self):
        figures, unit = self.values["demand"], ""
        if self.maybe(0.3):
            figures, unit = figures / 1000, f" ({self.head('thousands')})"
        lines = self.shuffled(list(zip(self.codes or self.tidy.products, figures.tolist())))
        return self.long(lines, unit) if self.maybe(0.35) else self.wide(lines, unit)

    def wide(self, lines, unit):
        rows = [[None, *self.periods], *([name, *figures] for name, figures in lines)]
        if self.maybe() and len(lines) > 1:
            rows.append([self.head("total"), *map(sum, zip(*(figures for _, figures in lines)))])
        if self.maybe(0.4):
            rows = [[*rows[0], self.head("total")], *([*row, sum(row[1:])] for row in rows[1:])]
        across = self.maybe(0.3)
        rows[0][0] = self.head("period" if across else "product") + unit
        return turned(rows) if across else rows

    def long(self, lines, unit):
        shares = self.rng.choice([{None: 1}, {"North": 0.25, "South": 0.75}])
        rows = [
            [name, period, customer, figure * share]
            for name, figures in lines
            for period, figure in zip(self.periods, figures)
            for customer, share in shares.items()
        ]
        if self.maybe(0.4):
            rows.append([self.head("total"), None, None, sum(row[-1] for row in rows)])
        header = [self.head("product"), self.head("period"), self.head("customer"), self.head("quantity") + unit]
        columns = [column for column in turned([header, *rows]) if any(value is not None for value in column[1:])]
        return turned(self.shuffled(columns[:-1]) + columns[-1:])

    def resources(self):
        machines, usage, unit = list(self.values["usage"]), np.array([*self.values["usage"].values()]).T, ""
        if self.maybe():
            usage, unit = usage * 60, f" ({self.head('minutes')})"
        hours = [(name, row.tolist()) for name, row in self.values["capacity"].items()]
        used = self.shuffled(list(zip(self.tidy.products, usage.tolist())))
        return {
            "capacity": [[self.head("resource"), *self.periods], *([name, *row] for name, row in hours)],
            "usage": [[self.head("product") + unit, *machines], *([name, *row] for name, row in used)],
        }


def turned(rows):
    return [list(column) for column in zip(*rows)]


TITLES = {
    "demand": "Sales forecast|Demand, Absatzplan|Bedarf, Previsión de ventas|Demanda, Prévisions de ventes, "
    "Previsão de vendas",
    "products": "Product data, Stammdaten, Datos de productos, Données produits, Dados dos produtos",
    "settings": "Assumptions|Costs and limits, Annahmen, Datos generales, Hypothèses, Premissas",
    "capacity": "Machine hours available, Verfügbare Maschinenstunden, Horas disponibles, Heures disponibles, "
    "Horas disponíveis",
    "usage": "Machine time per unit, Bearbeitungszeit je Stück, Tiempo de máquina por unidad, Temps machine par unité, "
    "Tempo de máquina por unidade",
}


def nameless(typist):
    """The ranges as titled blocks, by sheet and first cell: each on its own sheet, under each other or side by side."""
    blocks = [[[typist.said(TITLES[name])], *rows] for name, rows in typist.ranges().items() if name in TITLES]
    way, sheets, row, column = typist.rng.choice(["sheets", "down", "across"]), {}, 1, 1
    for number, block in enumerate(typist.shuffled(blocks)):
        title = f"Sheet{number + 1}" if way == "sheets" else "Sheet1"
        sheets.setdefault(title, {})[xl_rowcol_to_cell(row, column)] = block
        row += (len(block) + typist.rng.randint(1, 3)) * (way == "down")
        column += (max(map(len, block)) + 1) * (way == "across")
    return sheets
