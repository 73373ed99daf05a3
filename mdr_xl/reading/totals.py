"""Telling a list's Total and Average lines from its entries."""

import re
from collections.abc import Callable

import numpy as np

from mdr_xl.model.problem import Array
from mdr_xl.reading.blocks import HEADER_SEARCH, Block, Findings
from mdr_xl.reading.matching import SUMMARY, as_label, is_summary, label_key
from mdr_xl.reading.values import Dialect, Refused, plain_text, quoted

SPANS = (  # labels that may be a period, or the sum of shorter ones; shortest first
    re.compile(r"\b(q[1-4]|(quarter|qtr) ?[1-4])\b"),
    re.compile(r"\bh[12]\b"),
    re.compile(r"^(fy|cy|ytd|year|full year|whole|annual|all|sum|(19|20)\d\d$)"),
)


def _adds_up(table: Array, row: int, findings: Findings) -> bool | None:
    """Whether a row is the sum or the average of the others, or of a run just above it. None if it has no numbers."""

    def number(value: object) -> float:
        if not isinstance(value, str):
            return value if isinstance(value, float) else np.nan
        try:
            return Dialect(decimal_mark=findings.dialect.decimal_mark or "point").number(value)
        except Refused:
            return np.nan

    numbers = np.array([[number(value) for value in line] for line in table[:, 1:61]]).reshape(len(table), -1)
    own = numbers[row]
    if not (shown := ~np.isnan(own) & (own != 0)).any():
        return None
    others = np.array([not is_summary(label) for label in table[:, 0]])
    values = np.nan_to_num(numbers[:, shown])
    sums = [values[others].sum(axis=0), *values[:row][others[:row]][::-1].cumsum(axis=0)[1:]]
    guesses = np.array(
        [*sums, values[others].sum(axis=0) / np.maximum((~np.isnan(numbers[others][:, shown])).sum(axis=0), 1)]
    )
    rounding = (
        np.where(own[shown] == np.round(own[shown]), 0.5, 0.005) * (np.arange(len(guesses)) == len(sums))[:, None]
    )
    fits = np.abs(guesses - own[shown]) <= np.minimum(rounding, 0.02 * np.abs(own[shown])) + 1e-9 * np.abs(own[shown])
    return bool(fits.any(axis=0).mean() > 0.5)


def _verdict(table: Block, row: int, demand: Block | None, findings: Findings) -> bool | None:
    """Whether a line adds up, in its list or in the demand grid. None if it has no numbers in either."""
    verdict, key = _adds_up(table.values[1:], row - 1, findings), label_key(table.values[row, 0])
    for side, depth in ((demand.values, 2), (demand.values.T, HEADER_SEARCH)) if demand else ():
        for start, labels in enumerate(side[1:, :depth].T):  # titles may come before the labels
            for place, value in enumerate(labels):
                if isinstance(value, str) and label_key(value) == key:
                    return verdict or _adds_up(side[1:, start:], place, findings)
    return verdict


def is_total_product(table: Block, row: int, demand: Block | None, findings: Findings) -> bool:
    """A line labelled Total is a product only where its figures are its own."""
    label, bare = table.values[row, 0], bool(SUMMARY.fullmatch(plain_text(table.values[row, 0])))
    verdict = _verdict(table, row, demand, findings)
    texts = (value for value in demand.values.ravel().tolist() if isinstance(value, str)) if demand else None
    if texts and label_key(label) not in map(label_key, texts):
        return bare or bool(verdict)
    if verdict is False and bare:
        text = "is read as an entry of the list, as its figures are not the sum or average of the others."
        findings.warn(table, row, 0, f"{quoted(label)} {text}")
    return bool(verdict) or (verdict is None and bare)


def refuse_summed_periods(
    table: Block, rows: list[int], demand: Callable[[], Block | None], findings: Findings
) -> None:
    """Q1 among months may be their sum, or a longer period of its own. Only the planner knows, if it adds up."""
    labels = [label_key(table.values[row, 0]) for row in rows]
    spans = [next((rank for rank, span in enumerate(SPANS) if span.search(label)), -1) for label in labels]
    usual = max(dict.fromkeys(spans), key=spans.count, default=-1)
    for row, span in zip(rows, spans):
        if span > usual and _verdict(table, row, demand(), findings):
            text = "looks like the total of other periods. Leave it out of mdr_periods, or rename it if it is a period."
            findings.fault(table, row, 0, f"{quoted(as_label(table.values[row, 0]))} {text}")
