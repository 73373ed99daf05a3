"""Whether a line is one of the plan's products or periods, given the evidence that it is a total."""

from dataclasses import dataclass, field

from mdr_xl.model.labels import Label
from mdr_xl.reading.meanings.headings import is_about_figures, is_bare_summary, is_plain_total, summary_word
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.units import unit_of
from mdr_xl.reading.tables.totals import ADDS_UP, Evidence


@dataclass(frozen=True)
class Ruling:
    """What becomes of a line. `text` is the reason for dropping it, or a doubt about keeping it."""

    keep: bool = True
    text: str = ""
    warn: bool = False
    asks: bool = False  # only the planner can tell


KEEP = Ruling()


def dropped(reason: str, warn: bool) -> Ruling:
    return Ruling(keep=False, text=reason, warn=warn)


def _kept_in_doubt(doubt: str) -> Ruling:
    return Ruling(keep=True, text=doubt, warn=True)


@dataclass
class ChosenLines:
    """`rows` are the lines behind `labels`, and `dropped` has the reason for each other label, by its key."""

    labels: list[Label] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    dropped: dict[str, str] = field(default_factory=dict)
    opening: int | None = None  # a row for the time before the first period

    def add(self, label: Label, row: int) -> None:
        self.labels.append(label)
        self.rows.append(row)


def product_ruling(
    label: object, finding: Evidence | None, has_own_figures: bool = False, in_demand: bool = True
) -> Ruling:
    """A word alone never drops a line that has figures."""
    name, word, bare = quoted(as_label(label)), summary_word(label), is_bare_summary(label)
    if not word:
        return _unworded_ruling(name, finding, has_own_figures)
    if finding in ADDS_UP:
        in_doubt = finding == Evidence.LIKELY_TOTAL or (has_own_figures and not bare)
        return dropped(f"{name} is left out, as it is the {word} of other lines.", warn=in_demand and in_doubt)
    if bare and (finding is None or not in_demand):
        reason = f"{name} is left out, as it reads like a total and has no demand."
        return dropped(reason, warn=in_demand or finding is not None)
    if bare or (finding == Evidence.OWN and label_key(label).endswith("total")):
        return _kept_in_doubt(f"{name} is planned as a product, as it does not sum up the lines above it.")
    return KEEP


def unlisted_product_ruling(label: object, so_far: Ruling, follows_total: bool) -> Ruling:
    """With no list to vouch for it, a line such as "Cumulative", or a Total that is none, is not simply planned."""
    name, advice = quoted(as_label(label)), "If it is a product, list the products in mdr_products."
    if is_about_figures(label) and (follows_total or unit_of(label).kinds & {"money", "percent"}):
        return dropped(f"{name} is left out, as it is worked out from other lines. {advice}", warn=True)
    if is_about_figures(label) or is_plain_total(label):
        doubt = "is not the sum of the other lines" if is_plain_total(label) else "may be no product"
        return Ruling(text=f"{name} {doubt}. {advice} If not, leave it out of the range.", asks=True)
    return so_far


def _unworded_ruling(name: str, finding: Evidence | None, has_own_figures: bool) -> Ruling:
    if finding == Evidence.LIKELY_TOTAL and not has_own_figures:
        advice = "If it is a product, give it a price or a cost of its own."
        return dropped(f"{name} is left out, as it is the total of other lines. {advice}", warn=True)
    if finding in (Evidence.LIKELY_TOTAL, Evidence.MAYBE_TOTAL):
        advice = "If it is a total, call it Total."
        return _kept_in_doubt(f"{name} is planned as a product, but its figures add up those next to it. {advice}")
    return KEEP


def period_ruling(label: object, finding: Evidence | None) -> Ruling:
    name = quoted(as_label(label))
    if finding == Evidence.TOTAL or (finding is None and summary_word(label)):
        return dropped(f"{name} is left out, as it is the total of other periods.", warn=False)
    if finding == Evidence.OWN:
        reason = f"{name} is no period, and is left out, though its figures are not the total of the others."
        return dropped(reason, warn=True)
    if finding == Evidence.MAYBE_TOTAL:
        reason = f"{name} looks like the total of other periods, and is left out. Rename it if it is a period."
        return dropped(reason, warn=True)
    return KEEP
