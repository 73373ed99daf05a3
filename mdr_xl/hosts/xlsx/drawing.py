"""Charts and buttons as DrawingML. Every default that Excel and LibreOffice disagree on is written out."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from mdr_xl.hosts.xlsx.package import DECLARATION, RELATIONSHIP
from mdr_xl.hosts.xlsx.worksheet import escaped, legible
from mdr_xl.reading.cells import Area
from mdr_xl.report.chart import GAP, GRID_COLOR, TITLE_SIZE, Chart, Look, Scale
from mdr_xl.report.sheet import Corners, PlacedChart, Sheet
from mdr_xl.report.styles import GREY, NAVY, RULE, SERIES_COLORS

DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
CHART, ANCHOR = f"{{{DRAWING}/chart}}", f"{{{DRAWING}/spreadsheetDrawing}}"  # before a tag's name, for lxml
NO_LINE = "<a:ln><a:noFill/></a:ln>"


def _fill(color: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{color}"/></a:solidFill>'


def _line(color: str, width: int = 9525) -> str:
    return f'<a:ln w="{width}">{_fill(color)}</a:ln>'


def _font(element: str, size: int, color: str, bold: bool = False) -> str:
    return f'<a:{element} sz="{size}" b="{int(bold)}">{_fill(color)}<a:latin typeface="Calibri"/></a:{element}>'


def _shown(text: object) -> str:
    return escaped(legible(str(text)))


def _title(text: str, size: int = 900, color: str = GREY) -> str:
    if not text:
        return ""
    font = _font("rPr", size, color, size > 900)
    return (
        f"<c:title><c:tx><c:rich><a:bodyPr/><a:p><a:r>{font}<a:t>{_shown(text[:250])}</a:t></a:r></a:p></c:rich></c:tx>"
        '<c:overlay val="0"/></c:title>'
    )


SMALL_TEXT = (
    f'<c:txPr><a:bodyPr/><a:p><a:pPr>{_font("defRPr", 900, GREY)}</a:pPr><a:endParaRPr lang="en-US"/></a:p></c:txPr>'
)


def _data(area: Area, values: Sequence[Any], numeric: bool) -> str:
    kind = "num" if numeric else "str"
    points = "".join(
        f'<c:pt idx="{place}"><c:v>{_shown(value)}</c:v></c:pt>'
        for place, value in enumerate(values)
        if value is not None and value == value
    )
    cache = "<c:formatCode>General</c:formatCode>" * numeric + f'<c:ptCount val="{len(values)}"/>{points}'
    return f"<c:{kind}Ref><c:f>{escaped(area.reference)}</c:f><c:{kind}Cache>{cache}</c:{kind}Cache></c:{kind}Ref>"


def _series(placed: PlacedChart, sheet: str, number: int) -> str:
    chart, (top, left, bottom, _) = placed.chart, placed.data
    name, values = list(chart.series.items())[number]
    look, column, scatter = chart.series_looks[number], left + 1 + number, chart.kind == "scatter"
    if look.line or scatter:
        stroke = _line(look.color, 22225) if look.line else NO_LINE
        drawn, end = f"<c:spPr>{stroke}</c:spPr><c:marker>{_marker(look)}</c:marker>", '<c:smooth val="0"/>'
    else:
        paint = _fill(look.color) if look.color else f"<a:noFill/>{NO_LINE}"
        drawn, end = f'<c:spPr>{paint}</c:spPr><c:invertIfNegative val="0"/>', ""
    across, up = ("xVal", "yVal") if scatter else ("cat", "val")
    return (
        f'<c:ser><c:idx val="{number}"/><c:order val="{number}"/><c:tx>'
        f"{_data(Area(sheet, top, column, top, column), [name], False)}</c:tx>{drawn}"
        f"<c:{across}>{_data(Area(sheet, top + 1, left, bottom, left), chart.categories, scatter)}</c:{across}>"
        f"<c:{up}>{_data(Area(sheet, top + 1, column, bottom, column), np.asarray(values, float).tolist(), True)}"
        f"</c:{up}>{end}</c:ser>"
    )


def _marker(look: Look) -> str:
    if not look.marker:
        return '<c:symbol val="none"/>'
    paint = f"<c:spPr>{_fill(look.color)}{_line(look.color)}</c:spPr>"
    return f'<c:symbol val="circle"/><c:size val="{look.marker}"/>{paint}'


def _axis_ids(second: bool) -> tuple[int, int]:
    """Of the categories, and of the values."""
    return (3, 4) if second else (1, 2)


def _labels(title: str, scale: Scale, position: str, line: str) -> str:
    return (
        f'{_title(title)}<c:numFmt formatCode="{escaped(scale.number)}" sourceLinked="0"/>'
        f'<c:majorTickMark val="none"/><c:minorTickMark val="none"/><c:tickLblPos val="{position}"/>'
        f"<c:spPr>{line}</c:spPr>{SMALL_TEXT}"
    )


def _category_axis(chart: Chart, second: bool) -> str:
    own, other = _axis_ids(second)
    kind, between = ("valAx", '<c:crossBetween val="midCat"/>') if chart.kind == "scatter" else ("catAx", "")
    order, side = ("maxMin", "l") if chart.is_sideways else ("minMax", "b")
    return (
        f'<c:{kind}><c:axId val="{own}"/><c:scaling><c:orientation val="{order}"/></c:scaling>'
        f'<c:delete val="{int(second)}"/><c:axPos val="{side}"/>'
        f"{_labels('' if second else chart.axes[0], chart.category_scale, 'low', _line(RULE))}"
        f'<c:crossAx val="{other}"/><c:crosses val="autoZero"/>{between}</c:{kind}>'
    )


def _value_axis(chart: Chart, second: bool) -> str:
    (other, own), scale = _axis_ids(second), chart.value_scales[second]
    least = "" if scale.least is None else f'<c:min val="{scale.least:.10g}"/>'
    first_side = "b" if chart.is_sideways else "l"
    side = "r" if second else first_side
    grid = "" if second else f"<c:majorGridlines><c:spPr>{_line(GRID_COLOR)}</c:spPr></c:majorGridlines>"
    position, crosses = ("nextTo", "max") if second or chart.is_sideways else ("low", "autoZero")
    return (
        f'<c:valAx><c:axId val="{own}"/><c:scaling><c:orientation val="minMax"/>{least}</c:scaling>'
        f'<c:delete val="0"/><c:axPos val="{side}"/>{grid}'
        f"{_labels('' if second else chart.axes[1], scale, position, NO_LINE)}"
        f'<c:crossAx val="{other}"/><c:crosses val="{crosses}"/>'
        f'<c:crossBetween val="{"midCat" if chart.kind == "scatter" else "between"}"/></c:valAx>'
    )


def _plot(chart: Chart, series: str, is_line: bool, second: bool) -> str:
    """The series that are of one kind and share their axes."""
    series = f'<c:varyColors val="0"/>{series}'
    if chart.kind == "scatter":
        kind, body = "scatterChart", f'<c:scatterStyle val="lineMarker"/>{series}'
    elif is_line:
        kind, body = "lineChart", f'<c:grouping val="standard"/>{series}<c:marker val="1"/>'
    else:
        direction = "bar" if chart.is_sideways else "col"
        grouping = "stacked" if chart.kind == "stacked" else "clustered"
        kind, body = "barChart", f'<c:barDir val="{direction}"/><c:grouping val="{grouping}"/>{series}'
        body += f'<c:gapWidth val="{GAP}"/><c:overlap val="{chart.overlap}"/>'
    axes = "".join(f'<c:axId val="{each}"/>' for each in _axis_ids(second))
    return f"<c:{kind}>{body}{axes}</c:{kind}>"


def chart_xml(placed: PlacedChart, sheet: str) -> str:
    chart = placed.chart
    groups: dict[tuple[bool, bool], str] = defaultdict(str)
    for number, look in enumerate(chart.series_looks):
        groups[look.line or chart.kind == "scatter", look.second_axis] += _series(placed, sheet, number)
    plots = "".join(_plot(chart, series, *kind) for kind, series in groups.items())
    sides = (False, True)[: len(chart.value_scales)]
    axes = "".join(_category_axis(chart, second) + _value_axis(chart, second) for second in sides)
    legend = f'<c:legend><c:legendPos val="b"/><c:overlay val="0"/>{SMALL_TEXT}</c:legend>' if chart.has_legend else ""
    return (
        f'{DECLARATION}<c:chartSpace xmlns:c="{DRAWING}/chart" xmlns:a="{DRAWING}/main">'
        '<c:roundedCorners val="0"/><c:chart>'
        f'{_title(chart.title, 100 * TITLE_SIZE, NAVY)}<c:autoTitleDeleted val="0"/>'
        f"<c:plotArea><c:layout/>{plots}{axes}</c:plotArea>{legend}"
        f'<c:plotVisOnly val="0"/><c:dispBlanksAs val="gap"/></c:chart><c:spPr>{_fill("FFFFFF")}{_line(RULE)}</c:spPr>'
        "</c:chartSpace>"
    )


def _anchored(frame: Corners, content: str) -> str:
    top, left, bottom, right = frame
    corners = "".join(
        f"<xdr:{end}><xdr:col>{column}</xdr:col><xdr:colOff>{offset}</xdr:colOff><xdr:row>{row}</xdr:row><xdr:rowOff>"
        f"{offset}</xdr:rowOff></xdr:{end}>"
        for end, row, column, offset in (("from", top, left, 45720), ("to", bottom + 1, right + 1, 0))
    )
    return f"<xdr:twoCellAnchor>{corners}{content}<xdr:clientData/></xdr:twoCellAnchor>"


def _chart_frame(number: int, title: str, link: str) -> str:
    return (
        f'<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr><xdr:cNvPr id="{number}" name="MDR chart {number}" '
        f'descr="{_shown(title)}"/><xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>'
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{DRAWING}/chart"><c:chart xmlns:c="{DRAWING}/chart" '
        f'xmlns:r="{RELATIONSHIP}" r:id="{link}"/></a:graphicData></a:graphic></xdr:graphicFrame>'
    )


def _button(number: int, caption: str, macro: str) -> str:
    return (
        f'<xdr:sp macro="[0]!{macro}" textlink=""><xdr:nvSpPr><xdr:cNvPr id="{number}" name="{caption}"/>'
        "<xdr:cNvSpPr/></xdr:nvSpPr>"
        f'<xdr:spPr><a:prstGeom prst="roundRect"><a:avLst/></a:prstGeom>{_fill(SERIES_COLORS[0])}</xdr:spPr>'
        f'<xdr:txBody><a:bodyPr anchor="ctr"/><a:p><a:pPr algn="ctr"/><a:r>{_font("rPr", 1100, "FFFFFF", True)}'
        f"<a:t>{caption}</a:t></a:r></a:p></xdr:txBody></xdr:sp>"
    )


def drawing_xml(sheet: Sheet, chart_links: Sequence[str], first_id: int = 2) -> str:
    anchors = [
        _anchored(placed.frame, _chart_frame(number, placed.chart.title, link))
        for number, (placed, link) in enumerate(zip(sheet.charts, chart_links), first_id)
    ]
    anchors += [
        _anchored(frame, _button(number, caption, macro))
        for number, (frame, caption, macro) in enumerate(sheet.buttons, first_id + len(anchors))
    ]
    return (
        f'{DECLARATION}<xdr:wsDr xmlns:xdr="{DRAWING}/spreadsheetDrawing" xmlns:a="{DRAWING}/main">'
        f"{''.join(anchors)}</xdr:wsDr>"
    )
