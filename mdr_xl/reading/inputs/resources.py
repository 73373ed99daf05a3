"""mdr_capacity and mdr_usage. Resources have no list of their own: the capacity grid makes it."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from mdr_xl.model.labels import Label, listing
from mdr_xl.model.parameters import CAPACITY, USAGE
from mdr_xl.model.problem import Problem
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.labels import Labels, distinct, label_key
from mdr_xl.reading.meanings.numbers import holds_a_number, quoted
from mdr_xl.reading.meanings.units import without_unit
from mdr_xl.reading.tables.layouts import Layout
from mdr_xl.reading.tables.search import SAMPLE_ROWS
from mdr_xl.reading.tables.totals import Evidence

LABEL_COLUMNS = 4


def resources_in(capacity: Layout, usage: Block | None, ledger: Ledger) -> Labels:
    """A line that mdr_usage names too is a resource, whatever it is called, unless it is a total in both."""
    edges = [*usage.values[:SAMPLE_ROWS].flat, *usage.values[:, :LABEL_COLUMNS].flat] if usage else []
    in_usage = {label_key(value) for value in edges if isinstance(value, str)}
    labels: list[Label] = []
    dropped = {}
    for label in distinct(capacity.labels("resource")):
        key = label_key(label)
        if key in in_usage or not (summary_word(label) or heading_of(label) == "note"):
            labels.append(label)
        elif capacity.findings("resource").get(key) == Evidence.OWN:
            labels.append(label)  # it is then said that nothing uses it
        else:
            dropped[key] = f"{quoted(label)} is left out, as it adds up other lines and no product uses it."
    return resource_labels(labels, dropped, in_usage)


def resource_labels(labels: list[Label], dropped: dict[str, str], in_usage: Set[str] = frozenset()) -> Labels:
    """mdr_usage may name "Lathe (hours)" with another unit, or with none. With the same, nothing is converted."""
    names = [without_unit(label)[0] for label in labels]
    aliases = [(name, place) for place, name in enumerate(names) if name and names.count(name) == 1]
    found = Labels("resource", labels, aliases, dropped, home="mdr_capacity")
    found.whole_names &= in_usage
    return found


def without_idle_totals(resources: Labels, capacity: Layout, usage: Layout | None) -> Labels:
    """A Total of both the hours and their use limits nothing that the resources themselves do not."""
    if not usage or not usage.has("resource"):
        return resources
    in_hours, in_use = capacity.findings("resource"), usage.findings("resource")
    both = [key for key in in_hours if in_hours[key] == Evidence.TOTAL == in_use.get(key)]
    dropped = dict.fromkeys(both, "This line is left out, as it is the total of the other resources.")
    kept = [label for label in resources.labels if label_key(label) not in dropped]
    return resource_labels(kept, {**resources.dropped, **dropped}, resources.whole_names)


def warn_of_idle_usage(usage: Block | None, ledger: Ledger) -> None:
    if usage and not ledger.fault_counts["mdr_capacity"]:
        reason = "mdr_usage has no effect until mdr_capacity lists the resources and their hours."
        ledger.leave_out(usage, usage.cell(0, 0), reason, warn=holds_a_number(usage.values[1:, 1:]))


def with_usage(problem: Problem, layers: list[Layer], ledger: Ledger) -> Problem:
    """Move the usage out of the values, where it was gathered like any parameter, and warn of what is missing."""
    shape = len(problem.products), len(problem.resources)
    usage = np.zeros(shape) + np.nan_to_num(problem.given("usage"))
    problem = replace(problem.with_values(usage=None), usage=np.ascontiguousarray(usage.T))
    if ledger.fault_counts["mdr_usage"] or ledger.fault_counts["mdr_capacity"]:
        return problem
    if used := [layer for layer in layers if layer.name == USAGE.name]:
        _warn_of_free_products(problem, used, ledger)
    limited = np.broadcast_to(problem.is_given(CAPACITY.name), (shape[1], len(problem.periods)))
    for resource in np.flatnonzero(~usage.any(axis=0) & limited.any(axis=1)).tolist():
        text = f"No product uses {problem.resource_names[resource]} in mdr_usage, so its hours limit nothing."
        ledger.warn(problem.cell(CAPACITY.name, resource, int(limited[resource].argmax())), text)
    return problem


def _warn_of_free_products(problem: Problem, used: list[Layer], ledger: Ledger) -> None:
    unlisted = np.all([(layer.source.rows < 0).all(axis=1) for layer in used], axis=0)
    blank = ~np.any([layer.filled.any(axis=1) for layer in used], axis=0)
    if unlisted.any():
        names = listing([problem.product_names[item] for item in np.flatnonzero(unlisted)])
        ledger.warn(None, f"mdr_usage has no row for {names}, so it uses no resource.")
    elif blank.any() and not blank.all():
        item = int(blank.argmax())
        text = f"{problem.product_names[item]} has no hours in mdr_usage, so no resource limits it."
        ledger.warn(problem.cell(USAGE.name, item, 0), text)
