"""Figures under a bare name, given to each of the items or routes that it stands for. A full label wins."""

from dataclasses import replace

import numpy as np

from mdr_xl.model.entries import History, Source
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import OF_ROUTES
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.items import Items

# A price may well hold at every site, but a quantity was more likely meant as their sum.
AMOUNTS = {
    "demand": "demand", "receipts": "delivery", "opening_inventory": "stock", "recorded_inventory": "stock",
    "recorded_sales": "sale", "recorded_production": "production",
}  # fmt: skip


def spread(layers: list[Layer], items: Items, ledger: Ledger) -> tuple[list[Layer], list[Layer]]:
    """From layers with a row for each label: those of the items, and those of the routes."""
    of_items, of_routes, count, makers = [], [], items.count, len(items.group_of)
    for layer in layers:
        if len(items.labels) == count or len(layer.values) == 1:
            of_items.append(layer)
            continue
        gives_own = np.any([each.filled for each in layers if _is_like(each, layer)], axis=0)[:makers]
        has_cell = np.broadcast_to(np.minimum(layer.source.rows, layer.source.columns) >= 0, layer.values.shape)
        shared = ~gives_own & has_cell[items.group_of]
        rows = np.where(shared, items.group_of[:, None], np.arange(makers)[:, None])
        of_items.append(_taken(layer, rows[:count]))
        if layer.name in AMOUNTS:
            _warn_of_shared_amount(of_items[-1], rows[:count] >= makers, items, ledger)
        if (own := _taken(layer, rows[count:])).filled.any() and layer.name in OF_ROUTES:
            of_routes.append(own)
        elif own.filled.any():
            cell = own.source.cell(*np.argwhere(own.filled)[0]) or layer.first_cell
            ledger.fault_at(layer.figures.cells.name, cell, f"A route has no {layer.name}. Name its product.")
    return of_items, of_routes


def _is_like(one: Layer, other: Layer) -> bool:
    """One grid gives several layers where its cells differ in their units."""
    return one.name == other.name and one.values.shape == other.values.shape


def _taken(layer: Layer, rows: Array) -> Layer:
    values, down, across = (
        np.take_along_axis(np.broadcast_to(each, layer.values.shape), rows, axis=0)
        for each in (layer.values, layer.source.rows, layer.source.columns)
    )
    return replace(layer, values=values, source=Source(layer.source.sheet, down, across, ~np.isnan(values)))


def _warn_of_shared_amount(layer: Layer, is_shared: Array, items: Items, ledger: Ledger) -> None:
    taking = np.flatnonzero((is_shared & (layer.values > 0)).any(axis=1))
    if text := _counts_for_each(AMOUNTS[layer.name], taking, items):
        ledger.warn(layer.source.cell(int(taking[0]), 0), text)


def _counts_for_each(what: str, taking: Array, items: Items) -> str:
    groups = items.group_of[taking]
    if not len(groups) or np.bincount(groups).max() < 2:
        return ""
    first = taking[groups == np.bincount(groups).argmax()].tolist()
    sites = listing([items.site_of(item) for item in first])
    return (
        f"The {what} of {items.bare_name(first[0])} names no site, so it counts in full at each of {sites}. Name one."
    )


def spread_history(history: History, items: Items, ledger: Ledger) -> History:
    if len(items.labels) == items.count:
        return history
    has_own = np.isin(np.arange(items.count), history.product)
    labels = np.where(has_own, np.arange(items.count), items.group_of[: items.count])
    if text := _counts_for_each("history", np.flatnonzero(~has_own & np.isin(labels, history.product)), items):
        ledger.warn(history.cell, text)
    if (unused := ~np.isin(history.product, labels)).any():
        names = listing([items.names[place] for place in np.unique(history.product[unused])])
        ledger.warn(
            history.cell, f"The history under {names} is not used, as it is of no item that has none of its own."
        )
    order = np.argsort(history.product, kind="stable")
    firsts, lasts = (np.searchsorted(history.product[order], labels, side) for side in ("left", "right"))
    rows = np.concatenate([order[first:last] for first, last in zip(firsts, lasts)])
    return replace(history.of_rows(rows), product=np.repeat(np.arange(items.count), lasts - firsts))
