"""A report template's charts, brought into line with the tables that now fill their ranges."""

import re
from itertools import product

from lxml import etree

from mdr_xl.hosts.xlsx.drawing import CHART
from mdr_xl.hosts.xlsx.package import Element
from mdr_xl.hosts.xlsx.template_sheet import Place, TemplateSheet
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.hosts.xlsx.worksheet import DATE_FORMAT, storable
from mdr_xl.reading.cells import Area, Name
from mdr_xl.reading.cells.names import resolve

MOST_STORED = 10**5  # values of one range


def drop_spare_series(root: Element, sheets: dict[str, TemplateSheet], names: list[Name]) -> None:
    """A chart may be drawn with room for more series than a table has. They would show in its legend."""

    def is_spare(series: Element) -> bool:
        formula = series.findtext(f"{CHART}val//{CHART}f") or series.findtext(f"{CHART}yVal//{CHART}f") or ""
        area = resolve(Name("", formula), names, list(sheets))
        return isinstance(area, Area) and sheets[area.sheet].is_spare(area)

    every = list(root.iter(f"{CHART}ser"))
    spare = list(filter(is_spare, every))
    for series in spare[1:] if len(spare) == len(every) else spare:
        plot = series.getparent()
        plot.remove(series)
        if plot.find(f"{CHART}ser") is None:
            _drop_plot(plot)


def _drop_plot(plot: Element) -> None:
    """With any axes that only it used."""
    area = plot.getparent()
    area.remove(plot)
    used = {each.get("val") for each in area.iterfind(f"*/{CHART}axId") if not each.getparent().tag.endswith("Ax")}
    for axis in [each for each in area if str(each.tag).endswith("Ax")]:
        if axis.find(f"{CHART}axId").get("val") not in used:
            area.remove(axis)


def refresh_chart(book: XlsxBook, part: str, sheets: dict[str, TemplateSheet], names: list[Name]) -> None:
    """Store the new values in a chart. Where they are not known yet, store none."""
    for reference in book.package.edit(part).iter(f"{CHART}numRef", f"{CHART}strRef", f"{CHART}multiLvlStrRef"):
        if re.match(r"'?\[[1-9]", formula := reference.findtext(f"{CHART}f", "")):
            continue  # another workbook's figures
        area = resolve(Name("", formula), names, list(sheets))
        if isinstance(area, Area) and (fitted := sheets[area.sheet].without_spare_room(area)) != area:
            area, reference.find(f"{CHART}f").text = fitted, fitted.reference
        for cache in [each for each in reference if each.tag.endswith("Cache")]:
            if isinstance(area, Area) and "multiLvl" not in cache.tag and (places := _places_in(area)):
                _store(cache, sheets[area.sheet], places)
            else:
                reference.remove(cache)


def _places_in(area: Area) -> list[Place]:
    """None at all, where they are too many to store."""
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    return list(product(rows, columns)) if len(rows) * len(columns) <= MOST_STORED else []


def _store(cache: Element, sheet: TemplateSheet, places: list[Place]) -> None:
    is_text = "strCache" in cache.tag
    cache[:] = cache.findall(f"{CHART}formatCode")
    etree.SubElement(cache, f"{CHART}ptCount", val=str(len(places)))
    for number, place in enumerate(places):
        value = sheet.days[place].isoformat() if is_text and place in sheet.days else sheet.value(place)
        if isinstance(value, float) or (value and is_text):
            point = etree.SubElement(cache, f"{CHART}pt", idx=str(number))
            text = storable(value) if isinstance(value, str) else repr(value).removesuffix(".0")
            etree.SubElement(point, f"{CHART}v").text = text
    if places[0] in sheet.days and cache.getparent().getparent().tag == f"{CHART}cat":
        # The chart was drawn over blank cells, so its axis would show the dates as day numbers.
        for code in cache.iterfind(f"{CHART}formatCode"):
            code.text = DATE_FORMAT if code.text == "General" else code.text
        for code in cache.getroottree().iterfind(f".//{CHART}catAx/{CHART}numFmt[@formatCode='General']"):
            code.attrib.update({"formatCode": DATE_FORMAT, "sourceLinked": "1"})
