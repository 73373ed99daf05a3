"""What a line's labels say. Its own label names a parameter; or else it names a product, under a title that does."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

from mdr_xl.model.adoption import Link
from mdr_xl.reading.adopt.extent import SAMPLE_LINES, Extent, Line
from mdr_xl.reading.adopt.facts import Item
from mdr_xl.reading.adopt.naming import is_name, is_plainly_a_figure, is_planning_term
from mdr_xl.reading.meanings.headings import heading_of, is_plain_total, summary_word
from mdr_xl.reading.meanings.meaning import Meaning, Strength, is_clear
from mdr_xl.reading.meanings.parameters import LONGEST_CODE, meaning_of, subject_of
from mdr_xl.reading.meanings.units import (
    BRACKETS,
    MULTIPLES,
    Unit,
    is_unit,
    parts_of,
    qualified,
    unit_in_title,
    unit_of,
)
from mdr_xl.reading.tables.table import is_year
from mdr_xl.words.vocabulary import NUMBER, UNKNOWN, terms_in, words_in

GROUP_LINES = 12  # that one label further out may stand for
SENTENCE = 60  # characters, from which a title is a note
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

    @property
    def multiple(self) -> Unit:
        """That of a name such as "Fans ('000)"."""
        bracketed = (text for word in self.words for text in BRACKETS.findall(word) if is_unit(text))
        return reduce(Unit.__or__, (Unit(scale=unit_of(text).scale) for text in bracketed), Unit())


def name_within(label: str) -> str:
    """The words that a label has besides its subject and unit: "chairs", in "Demand for chairs (units)"."""
    words = BRACKETS.sub(lambda match: "" if is_unit(match[0]) else f" {match[1]}", label).split()
    own = [at for at, word in enumerate(words) if {each.term for each in words_in(word)} & {UNKNOWN, NUMBER, "product"}]
    return " ".join(words[own[0] : own[-1] + 1]).strip(":,-– ") if own else ""


class LineLabels:
    """`titles` are the texts around the table, nearest first, and last the sheet's name."""

    def __init__(self, extent: Extent, titles: tuple[str, ...]) -> None:
        self.extent, self.run, self.page, self.titles = extent, extent.run, extent.run.page, titles
        self.place = f"per {self.run.kind}"

    def of(self, at: int) -> Labelled:
        """The table's line number `at`."""
        links = self._links(at)
        named = [link for link in links if self._is_among_names(link)]
        texts = list(dict.fromkeys(_text(link) for link in links if _text(link)))
        units = [text for text in texts if self._is_only_a_unit(text) and text not in map(_text, named)]
        words = [text for text in texts if text not in units]
        words = [text for text in words if text not in self.titles] or words
        names = [link for link in links if link in named or self._is_name(link.value, words)]
        found = Labelled(self.extent.lines[at], tuple(words), tuple(units), tuple(names))
        years = [int(link.value) for link in links if isinstance(link.value, float) and is_year(link.value)]
        telling = [text for text in words if text not in map(_text, named)]
        return self._with_meaning(found, telling, next(iter(years), parts_of(found.line.section).year))

    def _is_only_a_unit(self, text: str) -> bool:
        return is_unit(text) and not is_clear(meaning_of(text, self.place))

    @cached_property
    def _columns_of_names(self) -> set[int]:
        """Label columns that are headed Product or Machine and mostly hold names, or that go with a title of Demand."""
        found, lines = set(), self.extent.lines[:SAMPLE_LINES]
        has_subject = self.run.kind == "period" and self._title_meaning(lines[0]) is not None
        for column in self.extent.label_columns:
            labels = list(filter(None, (self.page.text(line.row, column) for line in lines)))
            is_headed = self._heading_of(column) in ("product", "resource")
            if (is_headed or has_subject) and 2 * sum(map(is_name, labels)) >= len(labels):
                found.add(column)
        return found

    def _is_among_names(self, link: Link) -> bool:
        """There, "Storage tub" is a product and no holding cost."""
        is_word = isinstance(link.value, str) and not is_plainly_a_figure(link.value) and not is_plain_total(link.value)
        return is_word and self._column_of(link) in self._columns_of_names

    def _column_of(self, link: Link) -> int:
        return link.cells[0].row if self.page.flipped else link.cells[0].column

    def _links(self, at: int) -> list[Link]:
        """Across a sheet, a label further out may be shown once for the lines that follow too."""
        line, found = self.extent.lines[at], list[Link]()
        above = self.extent.lines[max(at - GROUP_LINES, 0) : at + 1]
        group = [each.row for each in above if each.section == line.section]
        for column in self.extent.label_columns:
            rows = group if found and not self.page.flipped else [line.row]
            shown = [link for row in rows if (link := self.page.link(row, column)).value is not None]
            found += shown[-1:]
        return found

    def _is_name(self, value: object, words: list[str]) -> bool:
        if not isinstance(value, str):
            return not is_year(value)
        meaning = meaning_of(value, self.place) if len(value) > LONGEST_CODE else None
        return value.strip() in words and not is_planning_term(value) and not (meaning and meaning.is_sure)

    def _with_meaning(self, found: Labelled, words: list[str], year: int) -> Labelled:
        """`words` are the labels that may say what the figures are."""
        own = self._own_meaning(found, words)
        titled = self._title_meaning(found.line) if self._needs_title(own, words) else None
        meaning = own
        if titled and own is None:
            meaning = titled.with_unit(found.multiple | found.unit)
        elif titled and own and own.name == titled.name:
            meaning = titled.with_unit(own.unit)
        if meaning is None or self._is_past_demand(meaning, found.line):
            return found
        if meaning.name == "demand" and meaning.unit.scale == 1:
            meaning = meaning.with_unit(Unit(scale=self._scale_in_titles(found.line)))
        return replace(found, meaning=replace(meaning, year=year or meaning.year), from_title=own is None)

    def _needs_title(self, own: Meaning | None, words: list[str]) -> bool:
        """A line by period that is labelled with a mere name, or a mere "Quantity"."""
        if self.run.kind != "period":
            return False
        if own is None:
            return not any(map(is_planning_term, words))
        return own.strength == Strength.FALLBACK and own.name == "demand"

    def _own_meaning(self, found: Labelled, words: list[str]) -> Meaning | None:
        """That of the nearest label, alone or completed by the others; or else that of one further out."""
        if any(terms_in(text) & {"past", "version"} for text in words):
            return None
        if not words:
            return self._clearest(list(found.units), found.unit)
        words = [qualified(words[0], found.units), *words[1:]]
        nearest, *outer = words
        texts = [nearest, " ".join(reversed(words))]
        if terms_in(found.line.section) - {"unit", "per"} == {"cost"}:
            texts.append(f"{nearest}, {found.line.section}")
        if len(self.extent.lines) == 1 and summary_word(nearest):  # "Total demand", with nothing to add up
            texts.append(" ".join(word.text for word in words_in(nearest) if word.term != "total"))
        alone = self._clearest([nearest], found.unit)
        if not is_clear(alone):
            return self._clearest([*texts, *outer], found.unit)
        completed = self._clearest(texts, found.unit)
        return completed if completed and completed.is_sure else alone

    def _clearest(self, texts: list[str], unit: Unit) -> Meaning | None:
        meanings = [meaning_of(text, self.place, unit, bold=True) for text in dict.fromkeys(texts)]
        usable = [each for each in meanings if each and (len(each.label) > LONGEST_CODE or not each.is_own_name)]
        return max(usable, key=lambda each: (is_clear(each), each.strength, len(each.terms)), default=None)

    def _title_meaning(self, line: Line) -> Meaning | None:
        for title in filter(None, (line.section, *self.titles)):
            subject = subject_of(title)
            is_vague = subject and (subject.section in ("state", "shared") or subject.terms == {"quantity"})
            if subject and subject.name and not is_vague:
                return replace(subject, unit=unit_in_title(title), place=self.place)
            if terms_in(title) & OTHER_SUBJECTS and len(title) < SENTENCE:
                return None
        return None

    def _is_past_demand(self, meaning: Meaning, line: Line) -> bool:
        """The nearest title that speaks of either the past or the demand decides."""
        if meaning.name != "demand" or "forecast" in meaning.terms:
            return False
        telling = (terms_in(title) & {"past", "demand", "forecast"} for title in (line.section, *self.titles))
        return "past" in next(filter(None, telling), ())

    def _scale_in_titles(self, line: Line) -> float:
        """ "Figures in thousands" speaks of the demand, unless it speaks of money."""
        units = (unit_of(title) for title in (line.section, *self.titles[:-1]))
        large = (unit.scale for unit in units if unit.scale >= MULTIPLES["thousand"] and "money" not in unit.kinds)
        return next(large, 1.0)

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
        return self._heading_of(self._column_of(link))

    def _heading_of(self, column: int) -> str:
        return heading_of(self.page.text(self.run.row, column))

    def share_of(self, line: Line) -> tuple[object, ...]:
        """Its customer, in a table across the sheet."""
        columns = [column for column in self.extent.label_columns if self._heading_of(column) == "customer"]
        return tuple(self.page.at(line.row, column) for column in columns)


def _text(link: Link) -> str:
    return link.value.strip() if isinstance(link.value, str) else ""
