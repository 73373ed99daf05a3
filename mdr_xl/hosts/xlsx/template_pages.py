"""How a filled template falls on its pages: rows fit their text, spare ones go, and no small table is cut in two.

Only the program that prints knows the exact breaks. So pages are taken a little short, and as the shorter of A4 and
Letter where the template names no paper.
"""

from bisect import bisect_right
from functools import cached_property
from itertools import pairwise

from lxml import etree

from mdr_xl.hosts.xlsx.drawing import ANCHOR
from mdr_xl.hosts.xlsx.package import Element, tag
from mdr_xl.hosts.xlsx.styles import child
from mdr_xl.hosts.xlsx.template_sheet import Place, TemplateSheet
from mdr_xl.hosts.xlsx.worksheet import ORDER
from mdr_xl.report.sheet import ROW_HEIGHT, lines_needed

END, STRETCH = LAYOUT_MARKS = "end", "stretch"
A4, LETTER = (595.0, 842.0), (612.0, 792.0)  # in points
PAPERS = {"9": A4, "1": LETTER, "8": (842.0, 1191.0), "5": (612.0, 1008.0)}  # by Excel's number
SMALL_TABLE, TALLEST_ROW, SAFE_SHARE = 30, 409.0, 0.98
POINTS_PER_INCH, USUAL_WIDTH = 72, 9.14
YES = ("1", "true")


class Pages:
    def __init__(self, sheet: TemplateSheet) -> None:
        self.sheet, self.root = sheet, sheet.root
        self.marked: dict[str, list[int]] = {END: [], STRETCH: []}

    def note(self, mark: str, place: Place) -> None:
        self.marked[mark].append(place[0])
        self.sheet.write(place, None, self.sheet.formats[place])

    def lay_out(self) -> None:
        if not self.sheet.written:
            return
        self._fit_merged_text()
        for row in self.marked[END]:
            self._hide_blank_rows_above(row)
        if not self._room:
            return
        starts = self._even_starts() if self.marked[STRETCH] else self._starts(self._room)
        for first, following in pairwise([*starts, self._last_row + 1]):
            if first and first not in self._breaks and (first in self._kept_together or self.marked[STRETCH]):
                self._break_before(first)
            self._stretch(first, following - 1)

    def _setting(self, element: str, attribute: str, usual: str = "") -> str:
        found = self.root.find(f".//{tag(element)}")
        return usual if found is None else found.get(attribute, usual)

    @cached_property
    def _widths(self) -> list[float]:
        """Of the columns in use, in characters."""
        count = max(column for _, column in self.sheet.cells) + 1
        widths = [float(self._setting("sheetFormatPr", "defaultColWidth", str(USUAL_WIDTH)))] * count
        for each in self.root.iterfind(f"{tag('cols')}/{tag('col')}"):
            for column in range(int(each.get("min")) - 1, min(int(each.get("max")), count)):
                widths[column] = 0.0 if each.get("hidden") in YES else float(each.get("width", widths[column]))
        return widths

    @cached_property
    def _usual_height(self) -> float:
        return float(self._setting("sheetFormatPr", "defaultRowHeight", str(ROW_HEIGHT)))

    def _height(self, row: int) -> float:
        if (line := self.sheet.rows.get(row)) is None:
            return self._usual_height
        return 0.0 if line.get("hidden") in YES else float(line.get("ht", self._usual_height))

    def _row(self, row: int) -> Element:
        return self.sheet.rows.setdefault(row, etree.Element(tag("row")))

    def _set_height(self, row: int, height: float) -> None:
        self._row(row).attrib.update({"ht": f"{min(height, TALLEST_ROW):.1f}", "customHeight": "1"})

    def _fit_merged_text(self) -> None:
        """No spreadsheet does that by itself."""
        for area in self.sheet.merged:
            place = area.top, area.left
            text = self.sheet.value(place) if place in self.sheet.written and area.top == area.bottom else None
            if isinstance(text, str) and self.sheet.styles.wraps(self.sheet.formats.get(place, 0)):
                needed = ROW_HEIGHT * lines_needed(text, 0.95 * sum(self._widths[area.left : area.right + 1]) or 1)
                if needed > self._height(area.top) > 0:
                    self._set_height(area.top, needed + 1)

    @cached_property
    def _filled_rows(self) -> set[int]:
        return {place[0] for place in self.sheet.taken if self.sheet.is_filled(place)}

    @cached_property
    def _drawn(self) -> list[tuple[int, int]]:
        """The first and last row under each chart, picture and shape."""
        package, spans = self.sheet.book.package, []
        for drawing in filter(package.has, package.related(self.sheet.part, "drawing").values()):
            for anchor in package.tree(drawing).iter(f"{ANCHOR}twoCellAnchor"):
                first, last = (int(anchor.findtext(f"{ANCHOR}{end}/{ANCHOR}row")) for end in ("from", "to"))
                spans.append((first, last - (anchor.findtext(f"{ANCHOR}to/{ANCHOR}rowOff") == "0")))
        return spans

    def _hide_blank_rows_above(self, row: int) -> None:
        """As far up as the last mark, at the most."""
        highest = max((each for each in self.sheet.marked_rows if each < row), default=row)
        while row >= highest and row not in self._filled_rows and not any(a <= row <= b for a, b in self._drawn):
            self._row(row).set("hidden", "1")
            row -= 1

    @cached_property
    def _room(self) -> float:
        """A page's height in the sheet's own points; 0 where the sheet is shrunk to so many pages down."""
        fits = self._setting("pageSetUpPr", "fitToPage") in YES
        if fits and self._setting("pageSetup", "fitToHeight", "1") != "0":
            return 0.0
        named = self._setting("pageSetup", "paperSize")
        papers = [PAPERS[named]] if named in PAPERS else [A4, LETTER]
        return SAFE_SHARE * min(self._room_on(paper, fits) for paper in papers)

    def _room_on(self, paper: tuple[float, float], fits: bool) -> float:
        width, height = paper[::-1] if self._setting("pageSetup", "orientation") == "landscape" else paper
        left, right, top, bottom = (
            POINTS_PER_INCH * float(self._setting("pageMargins", side, "0.75"))
            for side in ("left", "right", "top", "bottom")
        )
        scale = float(self._setting("pageSetup", "scale", "100")) / 100
        if fits:
            across = int(self._setting("pageSetup", "fitToWidth", "1")) or len(self._widths)
            scale = min(1.0, across * (width - left - right) / (self.sheet.styles.digit_width * sum(self._widths) or 1))
        return max(height - top - bottom, 0) / (scale or 1.0)

    @cached_property
    def _kept_together(self) -> dict[int, int]:
        """Last rows by first. A table's heading stays with it."""
        spans, bottoms = list(self._drawn), {each.bottom for each in self.sheet.tables}
        for table in (each for each in self.sheet.tables if each.bottom - each.top < SMALL_TABLE):
            has_heading = table.top - 1 in self._filled_rows and table.top - 1 not in bottoms
            spans.append((table.top - has_heading, table.bottom))
        return dict(sorted(spans))

    @cached_property
    def _last_row(self) -> int:
        return max([*self.sheet.rows, *self._kept_together.values()])

    def _starts(self, room: float) -> list[int]:
        """The first row of each page, with a new one before whatever would be cut."""
        starts, used = [0], 0.0
        for row in range(self._last_row + 1):
            needed = sum(map(self._height, range(row, self._kept_together.get(row, row) + 1)))
            if row > starts[-1] and (row in self._breaks or (used + needed > room and needed <= self._room)):
                starts.append(row)
                used = 0.0
            used += self._height(row)
        return starts

    def _even_starts(self) -> list[int]:
        """As few pages, but filled alike and each with a row to stretch, where that can be done."""
        fullest = self._starts(self._room)
        for starts in (self._starts(self._room * share / 100) for share in range(50, 100)):
            stretching = {bisect_right(starts, row) for row in self.marked[STRETCH]}
            if len(stretching) == len(starts) <= len(fullest):
                return starts
        return fullest

    @cached_property
    def _breaks(self) -> set[int]:
        """The template's own."""
        return {int(each.get("id", 0)) for each in self.root.iterfind(f"{tag('rowBreaks')}/{tag('brk')}")}

    def _break_before(self, row: int) -> None:
        breaks = child(self.root, "rowBreaks", ORDER[1:])
        etree.SubElement(breaks, tag("brk"), id=str(row), max="16383", man="1")
        breaks[:] = sorted(breaks, key=lambda each: int(each.get("id", 0)))
        breaks.attrib.update({"count": str(len(breaks)), "manualBreakCount": str(len(breaks))})

    def _stretch(self, first: int, last: int) -> None:
        rows = [row for row in self.marked[STRETCH] if first <= row <= last]
        spare = self._room - sum(map(self._height, range(first, last + 1))) - 1
        for row in rows if spare > 0 else ():
            self._set_height(row, self._height(row) + spare / len(rows))
