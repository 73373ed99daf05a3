"""What a line's labels say. Its own label names a parameter; or else it names a product, under a title that does."""

from dataclasses import dataclass, replace
from functools import reduce

from mdr_xl.model.adoption import Link
from mdr_xl.reading.adopt.extent import Extent, Line
from mdr_xl.reading.adopt.facts import Item
from mdr_xl.reading.adopt.runs import is_planning_term
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.meaning import Meaning, Strength
from mdr_xl.reading.meanings.parameters import meaning_of, subject_of
from mdr_xl.reading.meanings.units import BRACKETS, Unit, is_unit, parts_of, unit_in_title, unit_of
from mdr_xl.reading.tables.table import is_year
from mdr_xl.words.vocabulary import NUMBER, UNKNOWN, terms_in, words_in

GROUP_LINES = 12  # that one label further out may stand for
NO_NAMES = ("family", "customer", "note", "serial")
# A title with one of these is about something other than demand, so the search for a subject ends there.
OTHER_SUBJECTS = {"past", "production", "inventory", "capacity", "available", "revenue", "version", "scenario", "cost"}


@dataclass(frozen=True)
class Labelled:
    """A line with its labels. `names` are those that are no term of planning, and so may name a product."""

    line: Line
    words: tuple[str, ...]  # nearest first
    units: tuple[str, ...]
    names: tuple[Link, ...]
    meaning: Meaning | None = None
    from_title: bool = False

    @property
    def text(self) -> str:
        return " ".join([*reversed(self.words), *(f"({unit})" for unit in self.units)])

    @property
    def unit(self) -> Unit:
        return reduce(Unit.__or__, map(unit_of, self.units), Unit())


def name_within(label: str) -> str:
    """The words that a label has besides its subject and unit: "chairs", in "Demand for chairs (units)"."""
    words = BRACKETS.sub(lambda match: "" if is_unit(match[0]) else f" {match[1]}", label).split()
    own = [at for at, word in enumerate(words) if {each.term for each in words_in(word)} & {UNKNOWN, NUMBER, "product"}]
    return " ".join(words[own[0] : own[-1] + 1]).strip(":,-– ") if own else ""


def _is_clear(meaning: Meaning | None) -> bool:
    return bool(meaning and meaning.clear_name)


class LineLabels:
    """`titles` are the texts around the table, nearest first, and last the sheet's name."""

    def __init__(self, extent: Extent, titles: tuple[str, ...]) -> None:
        self.extent, self.run, self.page, self.titles = extent, extent.run, extent.run.page, titles
        self.place = f"per {self.run.kind}"

    def of(self, at: int) -> Labelled:
        """The table's line number `at`."""
        links = self._links(at)
        texts = list(dict.fromkeys(link.value.strip() for link in links if isinstance(link.value, str)))
        units = [text for text in texts if is_unit(text) and not _is_clear(meaning_of(text, self.place))]
        words = [text for text in texts if text not in units]
        words = [text for text in words if text not in self.titles] or words
        names = [link for link in links if self._is_name(link.value, words)]
        found = Labelled(self.extent.lines[at], tuple(words), tuple(units), tuple(names))
        years = [int(link.value) for link in links if isinstance(link.value, float) and is_year(link.value)]
        return self._with_meaning(found, next(iter(years), parts_of(found.line.section).year))

    def _links(self, at: int) -> list[Link]:
        """Across a sheet, a label further out may be shown once for the lines that follow too."""
        line, found = self.extent.lines[at], list[Link]()
        group = [
            each.row for each in self.extent.lines[max(at - GROUP_LINES, 0) : at + 1] if each.section == line.section
        ]
        for column in self.extent.label_columns:
            rows = group if found and not self.page.flipped else [line.row]
            shown = [link for row in rows if (link := self.page.link(row, column)).value is not None]
            found += shown[-1:]
        return found

    def _is_name(self, value: object, words: list[str]) -> bool:
        if not isinstance(value, str):
            return not is_year(value)
        meaning = meaning_of(value, self.place) if len(value) > 3 else None
        return value.strip() in words and not is_planning_term(value) and not (meaning and meaning.is_sure)

    def _with_meaning(self, found: Labelled, year: int) -> Labelled:
        meaning, from_title = self._own_meaning(found), False
        is_plain_quantity = meaning is not None and meaning.strength == Strength.FALLBACK and meaning.name == "demand"
        if self.run.kind == "period" and (
            is_plain_quantity or not (meaning or any(map(is_planning_term, found.words)))
        ):
            titled = self._title_meaning(found.line)
            if titled and (meaning is None or titled.name == meaning.name):
                meaning, from_title = titled.with_unit(meaning.unit if meaning else found.unit), meaning is None
        if meaning is None or (
            meaning.name == "demand" and "forecast" not in meaning.terms and self._is_past(found.line)
        ):
            return found
        if meaning.name == "demand" and meaning.unit.scale == 1:
            meaning = meaning.with_unit(Unit(scale=self._scale_in_titles(found.line)))
        return replace(found, meaning=replace(meaning, year=year or meaning.year), from_title=from_title)

    def _own_meaning(self, found: Labelled) -> Meaning | None:
        """The clearest of: each label, all of them together, and the nearest under a heading of Costs."""
        if any(terms_in(text) & {"past", "version"} for text in found.words):
            return None
        texts = [*found.words, " ".join(reversed(found.words))] if found.words else list(found.units)
        if found.words and terms_in(found.line.section) - {"unit", "per"} == {"cost"}:
            texts.append(f"{found.words[0]}, {found.line.section}")
        meanings = [meaning_of(text, self.place, found.unit, bold=True) for text in dict.fromkeys(texts)]
        if len(self.extent.lines) == 1 and summary_word(found.text):  # "Total demand", with nothing to add up
            meanings += [meaning_of(" ".join(word.text for word in words_in(found.text) if word.term != "total"))]
        usable = [each for each in meanings if each and (len(each.label) > 3 or not each.is_own_name)]
        return max(usable, key=lambda each: (_is_clear(each), each.strength, len(each.terms)), default=None)

    def _title_meaning(self, line: Line) -> Meaning | None:
        for title in filter(None, (line.section, *self.titles)):
            subject = subject_of(title)
            if (
                subject
                and subject.name
                and subject.section not in ("state", "shared")
                and subject.terms != {"quantity"}
            ):
                return replace(subject, unit=unit_in_title(title), place=self.place)
            if terms_in(title) & OTHER_SUBJECTS and len(title) < 60:
                return None
        return None

    def _is_past(self, line: Line) -> bool:
        telling = (
            terms
            for title in (line.section, *self.titles)
            if (terms := terms_in(title) & {"past", "demand", "forecast"})
        )
        return "past" in next(telling, ())

    def _scale_in_titles(self, line: Line) -> float:
        """ "Figures in thousands" speaks of the demand, unless it speaks of money."""
        units = (unit_of(title) for title in (line.section, *self.titles[:-1]))
        return next((unit.scale for unit in units if unit.scale > 100 and "money" not in unit.kinds), 1.0)

    def item_of(self, found: Labelled) -> Item | None:
        """The product or resource that a line is for: by a label, within one, or by the heading of its section."""
        own_words = found.meaning.label if found.meaning and not found.from_title else None
        kinds = {link: self._heading_over(link) for link in found.names if link.value != own_words}
        names = [link for link, kind in kinds.items() if kind not in NO_NAMES] or list(kinds)[:1]
        names.sort(key=lambda link: kinds[link] == "code" or not isinstance(link.value, str))
        if names:
            return Item(tuple(names))
        section = "" if is_planning_term(found.line.section) else found.line.section
        name = name_within(found.text) or section
        return Item.named(name) if name else None

    def _heading_over(self, link: Link) -> str:
        cell = link.cells[0]
        return heading_of(self.page.text(self.run.row, cell.row if self.page.flipped else cell.column))

    def share_of(self, line: Line) -> tuple[object, ...]:
        """Its customer, in a table across the sheet."""
        headed = [
            each for each in self.extent.label_columns if heading_of(self.page.text(self.run.row, each)) == "customer"
        ]
        return tuple(self.page.at(line.row, column) for column in headed)
