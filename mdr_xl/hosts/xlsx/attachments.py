"""A sheet's drawing: our charts come and go, and the user's charts, shapes and pictures stay."""

from lxml import etree

from mdr_xl.hosts.rewriting import Earlier
from mdr_xl.hosts.xlsx.drawing import ANCHOR, CHART, DRAWING, chart_xml, drawing_xml
from mdr_xl.hosts.xlsx.package import OFFICE, RELATIONSHIP, Element, Package, relationships_part
from mdr_xl.report.sheet import Sheet


def _chart_link(anchor: Element) -> str:
    """Of an anchor that holds one chart and no more."""
    chart = anchor.find(f"{ANCHOR}graphicFrame//{CHART}chart")
    return "" if chart is None else chart.get(f"{{{RELATIONSHIP}}}id", "")


def _chart_title(package: Package, chart: str) -> str:
    title = package.tree(chart).find(f"{CHART}chart/{CHART}title") if package.has(chart) else None
    return "" if title is None else "".join(title.itertext(f"{{{DRAWING}/main}}t"))


def remove_our_charts(package: Package, part: str, earlier: Earlier) -> None:
    for link, drawing in package.related(part, "drawing").items():
        if package.has(drawing):
            root, charts = package.edit(drawing), package.related(drawing, "chart")
            anchors = [anchor for anchor in root.iterchildren("*") if _chart_link(anchor) in charts]
            titles = [_chart_title(package, charts[_chart_link(anchor)]) for anchor in anchors]
            for anchor, is_ours in zip(anchors, earlier.claim_charts(titles)):
                if is_ours:
                    root.remove(anchor)
                    _remove(package, drawing, _chart_link(anchor))
        if not package.has(drawing) or not len(package.tree(drawing)):
            _remove(package, part, link)


def _remove(package: Package, source: str, link: str) -> None:
    """A part, with the styles and colours that a spreadsheet may have hung on it."""
    target = package.related(source)[link]
    for kind in ("chartStyle", "chartColorStyle"):
        for each in package.related(target, kind).values():
            package.put(each, None)
    package.put(relationships_part(target), None)
    package.unrelate(source, link)


def add_drawing(package: Package, part: str, sheet: Sheet) -> str:
    """Gives the sheet's link to its drawing, if it needs one."""
    link, drawing = next(iter(package.related(part, "drawing").items()), ("", ""))
    if not sheet.charts and not sheet.buttons:
        return link
    drawing, chart_links = drawing or package.free_name("xl/drawings/drawing{}.xml"), []
    for placed in sheet.charts:
        chart = package.free_name("xl/charts/chart{}.xml")
        package.put(chart, chart_xml(placed, placed.source or sheet.title), f"{OFFICE}.drawingml.chart+xml")
        chart_links.append(package.relate(drawing, chart, "chart"))
    if not link:
        package.put(drawing, drawing_xml(sheet, chart_links), f"{OFFICE}.drawing+xml")
        return package.relate(part, drawing, "drawing")
    root = package.edit(drawing)
    first_free = 1 + max((int(each.get("id", 0)) for each in root.iter("{*}cNvPr")), default=1)
    root[:0] = etree.fromstring(drawing_xml(sheet, chart_links, first_free).encode())  # beneath the user's
    return link
