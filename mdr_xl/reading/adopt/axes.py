"""The plan's products and periods, from all the tables that name some. The demand's come first."""

from collections.abc import Iterable

from mdr_xl.model.adoption import Link
from mdr_xl.model.labels import Label
from mdr_xl.model.timeline import timeline
from mdr_xl.reading.adopt.facts import Fact, Item
from mdr_xl.reading.meanings.headings import is_past_due, length_in
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.periods import Periods, likeness


class ProductList:
    """Two items are one product where any label of one is a label of the other."""

    def __init__(self, facts: list[Fact]) -> None:
        self.links: list[Link] = []
        self._places: dict[str, int] = {}
        self._found: dict[Item, int] = {}
        demanded = [fact.item for fact in facts if fact.name == "demand" and fact.item]
        for item in dict.fromkeys(demanded or [fact.item for fact in facts if fact.name and fact.item]):
            self._add(item, is_new=bool(demanded))
        # A list with both codes and names joins the tables that use either.
        for item in dict.fromkeys(fact.item for fact in facts if fact.item and len(fact.item.labels) > 1):
            if (place := self._known(item)) >= 0:
                self._join(item, place)
        self._loosely = Labels("product", [as_label(link.value) or "" for link in self.links], self._places.items())

    def _known(self, item: Item) -> int:
        return next((self._places[key] for link in item.labels if (key := label_key(link.value)) in self._places), -1)

    def _add(self, item: Item, is_new: bool) -> None:
        """Lines of the demand that share only a second label, such as their family, are still different products."""
        place = self._places.get(label_key(item.labels[0].value), -1) if is_new else self._known(item)
        if place < 0:
            place = len(self.links)
            self.links.append(item.labels[0])
        self._join(item, place)

    def _join(self, item: Item, place: int) -> None:
        for link in item.labels:
            self._places.setdefault(label_key(link.value), place)
        if not isinstance(self.links[place].value, str):
            self.links[place] = item.labels[0]

    def find(self, item: Item) -> int:
        """Its place, or -1. Singular or plural does not matter."""
        if item not in self._found:
            texts = [str(as_label(link.value)) for link in item.labels]
            spellings = [*texts, *(f"{text}s" for text in texts), *(text.removesuffix("s") for text in texts)]
            self._found[item] = next((place for text in spellings if (place := self._loosely.find(text)) >= 0), -1)
        return self._found[item]


class PeriodList:
    def __init__(self, facts: list[Fact]) -> None:
        self._columns: dict[object, dict[str, Link]] = {}  # each table's periods, by key
        for link, table in dict.fromkeys((fact.period, fact.table) for fact in facts if fact.period):
            self._columns.setdefault(table, {}).setdefault(label_key(link.value), link)
        dated = [fact for fact in facts if fact.period and fact.is_given]
        leading = [fact for fact in dated if fact.name == "demand"] or dated
        tables = sorted(dict.fromkeys(fact.table for fact in leading), key=self._likeness, reverse=True)
        self.links: list[Link] = []
        for table in tables:
            links = self._with_figures(table, leading)
            self.links += links if not self.links or self._is_continued_by(links) else []
        if days := timeline(_values(self.links)).days:
            self.links = [link for _, link in sorted(zip(days, self.links), key=lambda pair: pair[0])]
        self.length = length_in(getattr(tables[0], "heading", "")) if tables else ""
        self._periods = Periods(_values(self.links))
        self._places = {table: self._matched(_values(links.values())) for table, links in self._columns.items()}

    def _likeness(self, table: object) -> float:
        return round(likeness([link.value for link in self._columns[table].values()]), 1)

    def _with_figures(self, table: object, facts: list[Fact]) -> list[Link]:
        """A table's periods, from the first with a figure to the last."""
        given = {label_key(fact.period.value) for fact in facts if fact.table is table and fact.period}
        places = [at for at, key in enumerate(self._columns[table]) if key in given]
        links = list(self._columns[table].values())[places[0] : places[-1] + 1]
        return [link for link in links if not is_past_due(link.value)]

    def _is_continued_by(self, links: list[Link]) -> bool:
        """Whether another table of demand has the next periods, as when each half year has its own."""
        whole = timeline(_values([*self.links, *links]))
        is_new = not Periods(_values(self.links)).hits(link.value for link in links)
        return is_new and bool(whole.usual_per_year) and not whole.out_of_order()

    def _matched(self, labels: list[Label]) -> dict[str, int]:
        """By meaning; or, where one table only counts 1, 2, 3 and is just as long, by position."""
        places = self._periods.places(labels).tolist()
        only_counts = any(_is_counted(each) for each in (labels, self._periods.labels))
        if -1 in places and only_counts and len(labels) == len(self.links):
            places = list(range(len(labels)))
        return {label_key(label): 0 if is_past_due(label) else place for label, place in zip(labels, places)}

    def find(self, fact: Fact) -> int:
        return self._places[fact.table][label_key(fact.period.value)] if fact.period else -1


def _values(links: Iterable[Link]) -> list[Label]:
    return distinct(link.value for link in links)


def _is_counted(labels: list[Label]) -> bool:
    whens = timeline(labels).whens
    return labels[:1] == [1] or all(when and when.counted and when.length in ("month", "period") for when in whens)
