"""The planner's numbers that no input points at. Those that look like inputs are asked about; all are listed."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.adoption import NotUsed
from mdr_xl.reading.adopt.draft import Draft
from mdr_xl.reading.adopt.facts import Fact, Notes, by_heading
from mdr_xl.reading.adopt.page import Page
from mdr_xl.reading.cells import Area, Origin, origin
from mdr_xl.reading.meanings.numbers import looks_numeric, quoted
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import parts_of
from mdr_xl.words.vocabulary import terms_in

MAY_MATTER = {
    "cost", "max", "min", "min_or_minute", "capacity", "wage", "price", "safety", "available", "hire", "layoff",
    "overtime", "subcontract", "backlog", "stockout", "lost", "holding", "setup", "productivity", "inventory",
}  # fmt: skip
SURELY_NOT = {"total", "past", "result", "revenue", "margin", "average", "overhead", "fixed", "value", "version"}
IF_IT_MATTERS = "If it matters, give it as the input that it is. Then clear this cell."
NEVER_TO_MISS = ("price", "unit_cost")
SENTENCE = 25  # characters, from which a text with a number in it is a note and not a label
NEAREST_TITLES = 2
NEARBY = 3  # lines, within which a figure belongs to the same list as an input


def ask_about_unknown(facts: list[Fact], inputs: list[Fact], draft: Draft, notes: Notes) -> None:
    """A typed cost or limit that is not understood would change the plan. Among the inputs, it must be answered for."""
    used, input_cells = set(inputs), {fact.cell for fact in inputs if not fact.period}
    demand_tables = {fact.table for fact in inputs if _is_named_line_of_demand(fact)}
    strays = [fact for fact in facts if fact.table in demand_tables and fact not in used]
    _ask_about_strays(strays, draft, notes)
    unknown = [fact for fact in facts if not fact.name and fact.table not in demand_tables]
    for own in by_heading(unknown).values():
        typed = [fact for fact in own if fact.number and not fact.is_calculated and fact.cell not in notes.reasons]
        if typed:
            _ask_or_warn(typed[0], input_cells, draft, notes)


def _ask_or_warn(fact: Fact, input_cells: Collection[Cell], draft: Draft, notes: Notes) -> None:
    """`fact` is the first figure under a label that is not understood."""
    heading, meaning = fact.heading, fact.heading.meaning
    question = f"{quoted(heading.text)} ({fact.cell}) is not understood. {IF_IT_MATTERS}"
    if _may_be_missing_input(fact, draft.given):
        draft.ask(heading.text, question)
    elif not _may_matter(fact):
        return
    elif fact.period or not _is_among(fact.cell, input_cells):
        text = f"{quoted(heading.text)} may matter, but is not understood. If it does, add it to the inputs."
        notes.warnings.append(Fault(text, heading.cell))
    elif fact.table is None and meaning and meaning.choices:
        draft.set(meaning.label, fact.link, meaning.unit_text, fact)  # the reader knows what to ask
    else:
        draft.ask(heading.text, question)


def _ask_about_strays(strays: list[Fact], draft: Draft, notes: Notes) -> None:
    """A line of the demand's table that is neither used nor surely something else may be a product."""
    for heading, own in by_heading(strays).items():
        first = next((fact for fact in own if fact.number and not fact.is_calculated), None)
        if first is None or heading.terms & SURELY_NOT:
            continue
        is_explained = first.sure_meaning.is_sure if first.name else first.cell in notes.reasons
        if not is_explained:
            text = f"{quoted(heading.text)} ({first.cell}) stands among the products, but is not read as one."
            advice = "If it is one, give it a fuller name and adopt again. If not, clear this cell."
            draft.ask(heading.text, f"{text} {advice}")


def _is_named_line_of_demand(fact: Fact) -> bool:
    """Whether a line is labelled with a product alone, and it is the table's title that says Demand."""
    return fact.name == "demand" and fact.item is not None and fact.sure_meaning.label in fact.heading.titles


def _may_be_missing_input(fact: Fact, given: Collection[str]) -> bool:
    """With no demand, or with a price and no cost, a plan would still come out, and be far too good."""
    if fact.heading.terms & SURELY_NOT:
        return False
    in_titles = terms_in(" ".join(fact.heading.titles[:NEAREST_TITLES]))
    if "demand" not in given:
        return bool(in_titles & {"demand", "forecast"})
    may_be_cost = "cost" in in_titles if fact.period else not fact.unit.kinds - {"money"}
    return fact.item is not None and may_be_cost and "price" in given and "unit_cost" not in given


def _may_matter(fact: Fact) -> bool:
    terms = fact.heading.terms
    is_weighty = bool(terms & MAY_MATTER or fact.unit.per & {"unit", "person", "hour"} or "money" in fact.unit.kinds)
    is_no_input = fact.heading.meaning is not None and fact.heading.meaning.section == "no_input"
    return is_weighty and not (terms & SURELY_NOT or is_no_input or (fact.period and fact.heading.among_results))


def _is_among(cell: Cell, inputs: Collection[Cell]) -> bool:
    steps = range(-NEARBY, NEARBY + 1)
    down = [replace(cell, row=cell.row + step) for step in steps]
    across = [replace(cell, column=cell.column + step) for step in steps]
    return any(each in inputs for each in (*down, *across))


def ask_about_missed(pages: list[Page], draft: Draft, notes: Notes) -> None:
    """A last look for a price or a cost that is plainly labelled, but in a table that was taken for something else."""
    missing = set(NEVER_TO_MISS) - draft.given
    if not missing:
        return
    accounted = draft.linked() | notes.reasons.keys()
    for page in pages:
        for name, label, cell in _plainly_labelled(page):
            if name in missing and cell not in accounted:
                draft.ask(f"Missed {name}", f"{quoted(label)} ({cell}) is not read. {IF_IT_MATTERS}")
                missing.remove(name)


def _plainly_labelled(page: Page) -> Iterator[tuple[str, object, Cell]]:
    """Each typed figure to the right of a sure label or below it: the parameter, the label, and the figure's cell."""
    for (row, column), label in page.values.items():
        meaning = meaning_of(label)
        if not meaning or not meaning.is_sure:
            continue
        for place in ((row, column + 1), (row + 1, column)):
            value = page.at(*place)
            if type(value) is float and value:
                yield meaning.name, label, page.cell(*place)


def not_used(pages: list[Page], facts: list[Fact], linked: Collection[Cell], notes: Notes) -> tuple[NotUsed, ...]:
    by_cell, found = {fact.cell: fact for fact in facts}, []
    for page in pages:
        reasons = {}
        for place in page.places():
            cell, value = page.cell(*place), page.at(*place)
            if cell in linked or cell in notes.labels:
                continue
            if looks_numeric(value):
                reasons[cell] = notes.reasons.get(cell) or _reason(value, by_cell.get(cell))
            elif _is_note_with_figure(value):
                reasons[cell] = f"A figure within a sentence is not read: {quoted(value)}"
        found += _in_blocks(reasons)
    return tuple(found)


def _reason(value: object, fact: Fact | None) -> str:
    if origin(value) != Origin.TYPED:
        return "This is worked out from other cells."
    if fact and fact.heading.text:
        return f"{quoted(fact.heading.text)} is not known as an input."
    return "No label says that this is an input."


def _is_note_with_figure(value: object) -> bool:
    if not isinstance(value, str) or len(value) < SENTENCE:
        return False
    parts = parts_of(value)
    return bool(parts.unit) and any(word.isdecimal() for word in parts.unknown)


def _in_blocks(reasons: dict[Cell, str]) -> list[NotUsed]:
    """Neighbours in a row, and then rows that lie under each other. The cells come row by row."""
    strips: list[tuple[Area, str]] = []
    for cell, reason in reasons.items():
        if strips and (strips[-1][0].top, strips[-1][0].right + 1, strips[-1][1]) == (cell.row, cell.column, reason):
            strips[-1] = replace(strips[-1][0], right=cell.column), reason
        else:
            strips.append((Area(cell.sheet, cell.row, cell.column, cell.row, cell.column), reason))
    blocks: dict[tuple[int, int, int, str], Area] = {}  # by the strip that would extend each
    for area, reason in strips:
        above = blocks.pop((area.top, area.left, area.right, reason), area)
        blocks[area.top + 1, area.left, area.right, reason] = replace(above, bottom=area.top)
    in_order = sorted(blocks.items(), key=lambda entry: (entry[1].top, entry[1].left))
    return [NotUsed(Cell(area.sheet, area.top, area.left), area.shown, reason) for (*_, reason), area in in_order]
