"""Resources and what uses them. They have no list of their own: mdr_capacity makes it, with the crews' skills."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from mdr_xl.model.labels import Label, listing
from mdr_xl.model.parameters import CAPACITY, SPACE, USAGE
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


def resources_in(capacity: Layout, users: list[Block]) -> Labels:
    """A line that mdr_usage names too is a resource, whatever it is called, unless it is a total in both."""
    edges = [
        value for each in users for value in (*each.values[:SAMPLE_ROWS].flat, *each.values[:, :LABEL_COLUMNS].flat)
    ]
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


def with_skills(resources: Labels, skills: list[Label]) -> Labels:
    if not (others := [skill for skill in skills if resources.find(skill) < 0]):
        return resources
    named = resources.whole_names | set(map(label_key, others))
    return resource_labels([*resources.labels, *others], dict(resources.dropped), named)


def warn_of_idle(block: Block | None, ledger: Ledger) -> None:
    if block and not ledger.fault_counts["mdr_capacity"]:
        reason = f"{block.name} has no effect until mdr_capacity lists the resources and their hours."
        ledger.leave_out(block, block.cell(0, 0), reason, warn=holds_a_number(block.values[1:, 1:]))


def with_usage(problem: Problem, layers: list[Layer], ledger: Ledger) -> Problem:
    """Move usage and space out of the values, where they were gathered like any parameter. Warn of what is missing."""
    shape = len(problem.products), len(problem.resources)
    usage, space = (np.ascontiguousarray((np.zeros(shape) + problem.get(each.name)).T) for each in (USAGE, SPACE))
    problem = replace(problem.with_values(usage=None, space=None), usage=usage, space=space if space.any() else None)
    if any(ledger.fault_counts[name] for name in ("mdr_usage", "mdr_space", "mdr_capacity")):
        return problem
    if used := [layer for layer in layers if layer.name == USAGE.name]:
        _warn_of_free_products(problem, used, ledger)
    limited = np.broadcast_to(problem.is_given(CAPACITY.name), (shape[1], len(problem.periods)))
    for resource in np.flatnonzero(~(usage + space).any(axis=1) & limited.any(axis=1)).tolist():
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
