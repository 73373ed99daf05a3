"""Rows of a sales history that can be read, but look like slips."""

import numpy as np

from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, so_are
from mdr_xl.reading.inputs.records import Records

FAR_IN_GAPS, FAR_IN_DAYS, FAR_IN_YEARS = 10, 90, 3  # between a stray row and the rest: usual gaps, and at the least
MOST_STRAY, FEWEST_USUAL = 2, 6  # dates
ODD_PRICE = 8  # times the product's usual one, or as many times less


def without_stray_dates(history: History, records: Records) -> History:
    """One mistyped year would make all the time between look like a time with no sales."""
    if history.day is not None:
        role, is_stray = "date", _strays(history.day, np.unique(history.day), FAR_IN_DAYS)
    else:
        years = np.asarray(history.year)
        role, is_stray = "year", _strays(years, np.unique([years, history.season], axis=1)[0], FAR_IN_YEARS)
    if not is_stray.any():
        return history
    role = role if role in records.columns else "year"
    text = f"This {role} is far from all the others, so the row is not used.{so_are(int(is_stray.sum()) - 1)}"
    records.ledger.warn(records.cell(int(is_stray.argmax()), role), f"{text} Correct it, or delete the row.")
    records.leave_out(is_stray, role, f"This {role} is far from all the others.")
    return history.of_rows(np.flatnonzero(~is_stray))


def _strays(times: Array, distinct: Array, far: int) -> Array:
    """Those before or after the rest, beyond a gap that is far wider than usual."""
    if len(distinct) <= FEWEST_USUAL:
        return np.zeros(len(times), bool)
    gaps = np.diff(distinct)
    is_wide = gaps >= max(FAR_IN_GAPS * np.median(gaps), far)
    is_wide &= gaps > 2 * gaps[MOST_STRAY:-MOST_STRAY].max()  # a yearly close is no slip
    early, late = np.flatnonzero(is_wide[:MOST_STRAY]), np.flatnonzero(is_wide[::-1][:MOST_STRAY])
    first, last = distinct[early.max(initial=-1) + 1], distinct[-late.max(initial=-1) - 2]
    return (times < first) | (times > last)


def warn_of_odd_prices(history: History, records: Records) -> None:
    rows = np.flatnonzero((history.quantity > 0) & (history.revenue > 0) & history.priced)
    prices, products = history.revenue[rows] / history.quantity[rows], history.product[rows]
    order, counts = np.lexsort((prices, products)), np.bincount(products)
    usual = prices[order[(np.cumsum(counts) - (counts + 1) // 2)[products]]]
    odd = np.flatnonzero(((prices > ODD_PRICE * usual) | (prices < usual / ODD_PRICE)) & (counts[products] > 2))
    if odd.size:
        price, others = amount(prices[odd[0]], 4), so_are(len(odd) - 1)
        text = f"This row's price, {price}, is far from the product's usual {amount(usual[odd[0]], 4)}.{others}"
        cell = records.cell(int(rows[odd[0]]), "price" if "price" in records.columns else "revenue")
        records.ledger.warn(cell, f"{text} Check its decimal point and its unit.")


def warn_of_repeats(history: History, records: Records) -> None:
    """Invoices may well repeat. Where no product has two different rows for one date, a repeat was pasted twice."""
    keys = [each for each in (history.product, history.day, history.year, history.season) if each is not None]
    order = np.lexsort(keys)
    again = np.flatnonzero(np.logical_and.reduce([np.diff(each[order]) == 0 for each in keys]))
    first, second = order[again], order[again + 1]
    if len(again) and (records.body.values[first] == records.body.values[second]).all():
        text = f"This row repeats an earlier one exactly ({len(again):,} in all), and both are counted."
        records.ledger.warn(records.cell(int(second.min()), "product"), f"{text} Delete any that were pasted twice.")
