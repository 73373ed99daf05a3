"""Resources and what uses them. They have no list of their own: mdr_capacity makes it, with the crews' skills."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.chain import MAKE
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label, listing
from mdr_xl.model.parameters import CAPACITY, ON_RESOURCE, SETUP_TIME, SPACE, USAGE
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import maker_names, ways_of
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.items import Items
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


def with_usage(problem: Problem, layers: list[Layer], items: Items, ledger: Ledger) -> Problem:
    """Move the tables on resources out of the values, where they were gathered like any parameter."""
    names = [each.name for each in ON_RESOURCE]
    rows = {name: _deciding_rows([layer for layer in layers if layer.name == name], items) for name in names}
    tables, sources = {}, dict(problem.sources)
    for name, own in rows.items():
        values = np.zeros((len(items.labels), len(problem.resources))) + problem.get(name)
        tables[name] = np.ascontiguousarray(values[own].T)
        if name in sources:
            sources[name] = tuple(each.of_rows(own) for each in sources[name])
    usage, space, setup_time = tables[USAGE.name], tables[SPACE.name][:, : items.count], tables[SETUP_TIME.name]
    problem = replace(
        problem.with_values(**dict.fromkeys(names)), usage=usage, space=space if space.any() else None,
        setup_time=setup_time if setup_time.any() else None, sources=sources,
    )  # fmt: skip

    for maker, label in enumerate(rows[SPACE.name]):
        if items.members[label][0] >= items.count:
            text = "A route has no stock, and so takes no space. Name its product."
            ledger.faults.append(Fault(text, problem.cell(SPACE.name, maker)))
    if any(ledger.fault_counts[name] for name in ("mdr_usage", "mdr_space", "mdr_setup_time", "mdr_capacity")):
        return problem
    if problem.sources.get(USAGE.name):
        _warn_of_free_products(problem, ledger)
    _warn_of_unused(problem, np.hstack([usage, space, setup_time]), ledger)
    return problem


def _warn_of_unused(problem: Problem, uses: Array, ledger: Ledger) -> None:
    """`uses` has a row for each resource."""
    limited = np.broadcast_to(problem.is_given(CAPACITY.name), (len(problem.resources), len(problem.periods)))
    for resource in np.flatnonzero(~uses.any(axis=1) & limited.any(axis=1)).tolist():
        text = f"No product uses {problem.resource_names[resource]} in mdr_usage, so its hours limit nothing."
        ledger.warn(problem.cell(CAPACITY.name, resource, int(limited[resource].argmax())), text)


def _deciding_rows(layers: list[Layer], items: Items) -> Array:
    """For each maker, the label whose row it takes: its own, its bare name's, or for a route its item's."""
    is_listed = np.zeros(len(items.labels), bool)
    for layer in layers:
        is_listed |= (layer.source.rows >= 0).any(axis=1)
    makers = np.arange(len(items.group_of))
    named = np.where(is_listed[makers] | ~is_listed[items.group_of], makers, items.group_of)
    return np.where(is_listed[named], named, named[[items.item_of(maker) for maker in makers.tolist()]])


def _warn_of_free_products(problem: Problem, ledger: Ledger) -> None:
    """Only what is made takes hours."""
    ways, cells = ways_of(problem), problem.sources[USAGE.name]
    made, names = ways.maker[ways.source == MAKE], maker_names(problem)
    unlisted = np.all([(each.of_rows(made).rows < 0).all(axis=1) for each in cells], axis=0)
    blank = ~np.any([each.of_rows(made).filled.any(axis=1) for each in cells], axis=0)
    if unlisted.any():
        missing = listing([names[each] for each in made[unlisted]])
        ledger.warn(None, f"mdr_usage has no row for {missing}, so it uses no resource.")
    elif blank.any() and not blank.all():
        maker = int(made[blank.argmax()])
        ledger.warn(
            problem.cell(USAGE.name, maker, 0), f"{names[maker]} has no hours in mdr_usage, so no resource limits it."
        )
