"""One range's values for one parameter, and the rule that joins them: grid, then column, then setting."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.entries import Source
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import Level, name_key
from mdr_xl.model.problem import Problem
from mdr_xl.model.reading import Used
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.figures import Figures
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.meaning import Meaning, Strength
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.units import BRACKETS

SAME_FIGURE = 1e-12  # what a conversion's rounding may leave


@dataclass(frozen=True, eq=False)
class Layer:
    """`values` broadcast to item by period. In a clash, a `tentative` layer gives way with a warning."""

    figures: Figures
    level: Level
    values: Array
    source: Source
    tentative: bool = False

    @property
    def name(self) -> str:
        return self.figures.parameter.name

    @property
    def meaning(self) -> Meaning:
        return self.figures.meaning

    @property
    def cost_part(self) -> str:
        return self.meaning.cost_part if self.name == "unit_cost" else ""

    @property
    def filled(self) -> Array:
        return ~np.isnan(self.values)

    @property
    def label(self) -> str:
        return quoted(self.meaning.label)

    @property
    def first_cell(self) -> Cell:
        return self.figures.cells.cell(*self.figures.first)

    def refuse(self, text: str, ledger: Ledger) -> None:
        """A fault at its first figure; or for a tentative layer, a warning that it is not read."""
        if self.tentative:
            ledger.pass_over(self.figures.cell, f"{self.label} is not read. {text}")
        else:
            figures = self.figures
            ledger.fault(figures.cells, *figures.first, text, figures.about(*figures.first), self.name)


def layer_of(figures: Figures, level: Level, tentative: bool = False) -> Layer:
    """For one cell, or for a column of cells with a row per product or per period."""
    cells: Block = figures.cells
    rows, columns, values = cells.rows[:, None], cells.columns[None, :], figures.values
    if level == Level.PERIOD:
        rows, columns, values = rows.T, columns.T, values.T
    if cells.flipped:
        rows, columns = columns, rows
    return Layer(figures, level, values, Source(cells.sheet, rows, columns, ~np.isnan(values)), tentative)


def joined(problem: Problem, layers: list[Layer], ledger: Ledger) -> Problem:
    """The problem with one parameter's value from its layers, each of which is entered in the ledger."""
    name, parts = layers[0].name, _cost_parts(layers)
    whole = [_added_up(parts, ledger)] if parts else []
    kept = [layer for layer in layers if layer not in parts] + whole
    kept = _one_per_cell(sorted(kept, key=lambda layer: (layer.level.value, layer.meaning.strength)), ledger)
    kept = _without_crossing(kept, ledger)
    if not kept:
        return problem
    covered: Array = np.zeros((1, 1), bool)
    for layer in (each for each in reversed(kept) if each.filled.any()):
        if (layer.filled & ~covered).any():
            for each in parts if layer in whole else [layer]:
                enter(each, ledger)
        else:
            reason = f"Other cells give {name} everywhere that this would, and win."
            ledger.pass_over(layer.figures.cell, reason, warn=False)
        covered = covered | layer.filled
    sources = {**problem.sources, name: tuple(layer.source for layer in reversed(kept))}
    return replace(problem, sources=sources).with_values(**{name: _most_specific(kept)})


def _most_specific(layers: Iterable[Layer]) -> Array:
    """The layers come least specific first."""
    return reduce(lambda under, over: np.where(np.isnan(over), under, over), (layer.values for layer in layers))


def enter(layer: Layer, ledger: Ledger, value: float | str | None = None) -> None:
    """Record a layer as used, and its label as converted if that is not the parameter's own name."""
    figures, meaning, count = layer.figures, layer.meaning, int(layer.filled.sum())
    if value is None and count == 1:
        value = float(layer.values[layer.filled][0])
    ledger.used.append(Used(layer.name, figures.cell, figures.cells.address, count, meaning.label, value))
    if name_key(BRACKETS.sub("", meaning.label)) == name_key(layer.name):
        return
    sentence = f"{layer.label} is read as {layer.name}"
    ledger.convert(figures.cell, f"{sentence}.")
    if layer.name == "overtime_max" and "person" not in meaning.settled_unit.per:
        ledger.warn(figures.cell, f"{layer.label} is taken to be for each person. If it is for all, divide it.")
    if meaning.strength <= Strength.GUESS:
        ledger.warn(figures.cell, f"{sentence}, which is a guess. Type {layer.name} there to confirm it.")


def _cost_parts(layers: list[Layer]) -> list[Layer]:
    """Material, packaging and the like, if there are several. One alone is simply the unit cost."""
    parts = [layer for layer in layers if layer.cost_part]
    return parts if len({layer.cost_part for layer in parts}) > 1 else []


def _added_up(parts: list[Layer], ledger: Ledger) -> Layer:
    by_part: dict[str, list[Layer]] = {}
    for layer in sorted(parts, key=lambda layer: layer.level.value):
        by_part.setdefault(layer.cost_part, []).append(layer)
    each_part = [_most_specific(_one_per_cell(own, ledger) or own[:1]) for own in by_part.values()]
    amounts = np.broadcast_arrays(*each_part)
    total = np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))
    labels = listing([own[0].label for own in by_part.values()])
    ledger.convert(parts[0].figures.cell, f"{labels} are added up to unit_cost.")
    level = reduce(Level.__or__, (layer.level for layer in parts))
    return replace(max(parts, key=lambda layer: layer.level.value), level=level, values=total)


def _one_per_cell(layers: list[Layer], ledger: Ledger) -> list[Layer]:
    """Of two layers at one level that disagree, the one with the clearer label. The clearest comes last."""
    beaten: list[Layer] = []
    for first, second in combinations(layers, 2):
        if first not in beaten and first.level == second.level and _disagree(first, second):
            beaten += _losers(first, second, ledger)
    return [layer for layer in layers if layer not in beaten]


def _disagree(first: Layer, second: Layer) -> bool:
    same = np.isclose(first.values, second.values, rtol=SAME_FIGURE, atol=0)
    return bool((first.filled & second.filled & ~same).any())


def _losers(first: Layer, second: Layer, ledger: Ledger) -> list[Layer]:
    name = first.name
    if not first.tentative and not second.tentative:
        where = f"given at {first.figures.cell}"
        if first.level == Level.SETTING:
            where = f"set in {first.first_cell}, to another value"
        ledger.faults.append(Fault(f"{name} is also {where}. Keep one.", second.first_cell, parameter=name))
        return [second]
    if first.tentative and second.tentative and first.meaning.strength == second.meaning.strength:
        for one, other in ((first, second), (second, first)):
            rival = f"{other.label} ({other.figures.cell})"
            one.refuse(f"Both it and {rival} could be {name}. Head one of them {name}.", ledger)
        return [first, second]
    loser, winner = (first, second) if first.tentative else (second, first)
    loser.refuse(f"{name} is read from {winner.label} ({winner.figures.cell}).", ledger)
    return [loser]


def _without_crossing(layers: list[Layer], ledger: Ledger) -> list[Layer]:
    """A product's column and a period's may not both decide one value."""
    by_level = {layer.level: layer for layer in layers if layer.filled.any()}
    if Level.PRODUCT not in by_level or Level.PERIOD not in by_level:
        return layers
    product, period = by_level[Level.PRODUCT], by_level[Level.PERIOD]
    both = product.filled & period.filled
    if Level.GRID in by_level:
        both = both & ~by_level[Level.GRID].filled
    if not both.any():
        return layers
    if product.tentative or period.tentative:
        loser, winner = (period, product) if period.tentative else (product, period)
        loser.refuse(f"{loser.name} is read from {winner.label} ({winner.figures.cell}).", ledger)
        return [layer for layer in layers if layer is not loser]
    place = np.argwhere(both)[0]
    text = (
        f"{product.name} is given both for this product and for a period ({period.source.cell(*place)}). "
        f"Clear one, or use a grid named mdr_{product.name}."
    )
    ledger.faults.append(Fault(text, product.source.cell(*place), parameter=product.name))
    return layers
