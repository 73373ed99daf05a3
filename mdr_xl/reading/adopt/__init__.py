"""Find the inputs in a workbook that has no names.

page.py       a sheet's cells, either way round
naming.py     whether a label is a name, or that of a figure
runs.py       periods side by side, which head a table
item_runs.py  products or resources that do
extent.py     the lines of figures under a run
columns.py    what each column of a run is for
lines.py      what each line's labels say
tables.py     a table's figures, as facts
pairs.py      a label with its value, wherever they stand, as a fact
context.py    what the facts mean together, which none says alone
machines.py   which facts are a resource's hours, and which its use
choosing.py   which facts are inputs, and not results or last year's
axes.py       the plan's products and periods
versions.py   one link for each input, or a question where facts disagree
draft.py      the named ranges
unused.py     the numbers that nothing points at
review.py     the ordinary reader's verdict on the draft
"""

from collections.abc import Iterable, Sequence

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.model.adoption import Adoption
from mdr_xl.reading.adopt.choosing import inputs_among
from mdr_xl.reading.adopt.context import with_context
from mdr_xl.reading.adopt.draft import drafted
from mdr_xl.reading.adopt.facts import Fact, Notes
from mdr_xl.reading.adopt.item_runs import OF_PRODUCTS, SURELY_OF_PRODUCTS, product_runs, resource_runs
from mdr_xl.reading.adopt.page import Page, pages_of
from mdr_xl.reading.adopt.pairs import pair_facts
from mdr_xl.reading.adopt.review import reviewed
from mdr_xl.reading.adopt.runs import Run, period_runs
from mdr_xl.reading.adopt.tables import table_facts
from mdr_xl.reading.adopt.unused import ask_about_missed, ask_about_unknown, not_used
from mdr_xl.reading.cells import Host
from mdr_xl.reading.inputs.ranges import Ranges
from mdr_xl.reading.meanings.labels import Labels, distinct

NOTHING_FOUND = (
    "No inputs were found. The workbook needs labels such as Demand, Price or Holding cost beside their figures. "
    "Or start from a new plan: mdr-xl new"
)


def adopt(host: Host, sheets: Sequence[str] = ()) -> Adoption:
    """Looks on every sheet, or on `sheets` alone. Raises InputError where there is nothing to adopt."""
    if named := Ranges(host).inputs:
        raise InputError(f"The workbook has named inputs already, such as mdr_{named[0]}. Check or solve it as it is.")
    notes = Notes()
    pages = pages_of(host, _chosen(host, sheets), notes)
    facts = with_context(_facts(pages, notes), pages, notes)
    inputs = inputs_among(facts, notes)
    if not inputs:
        raise InputError(NOTHING_FOUND)
    draft = drafted(inputs, facts, notes)
    ask_about_unknown(facts, inputs, draft, notes)
    ask_about_missed(pages, draft, notes)
    return reviewed(draft, host, not_used(pages, facts, draft.linked(), notes), notes)


def _chosen(host: Host, wanted: Sequence[str]) -> list[str]:
    titles = {title.casefold(): title for title in host.sheet_names()}
    for name in wanted:
        if name.casefold() not in titles:
            raise InputError(f'There is no sheet "{name}".{did_you_mean(name, titles.values())}')
    return list(dict.fromkeys(titles[name.casefold()] for name in wanted)) or list(titles.values())


def _facts(pages: list[Page], notes: Notes) -> list[Fact]:
    """Tables of periods first, as they tell the products. Each step passes over the cells that an earlier one took."""
    facts = _in_tables((run for page in pages for run in period_runs(page)), notes)
    # A list found in one round may give the names behind the codes, which other tables use.
    for telling in (SURELY_OF_PRODUCTS, OF_PRODUCTS, OF_PRODUCTS):
        products = _products_in(facts)
        facts += _in_tables((run for page in pages for run in product_runs(page, products, telling)), notes)
    facts += _in_tables((run for page in pages for run in resource_runs(page)), notes)
    products = _products_in(facts)
    return facts + [fact for page in pages for fact in pair_facts(page, products, notes)]


def _in_tables(runs: Iterable[Run], notes: Notes) -> list[Fact]:
    return [fact for run in runs for fact in table_facts(run, notes)]


def _products_in(facts: list[Fact]) -> Labels:
    items = dict.fromkeys(fact.item for fact in facts if fact.name and fact.item)
    return Labels("product", distinct(label.value for item in items for label in item.labels))
