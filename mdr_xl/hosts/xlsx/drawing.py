"""Charts and buttons as DrawingML. Every default that Excel and LibreOffice disagree on is written out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mdr_xl.hosts.xlsx.package import DECLARATION, RELATIONSHIP
from mdr_xl.hosts.xlsx.worksheet import NOT_XML, escaped
from mdr_xl.reading.cells import Area
from mdr_xl.report.sheet import GREY, NAVY, RULE, SERIES_COLORS, Chart, Corners, PlacedChart, Sheet, number_format

DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
SIDEWAYS = ("bar", "tornado")


def _fill(color: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{color}"/></a:solidFill>'


def _line(color: str, width: int = 9525) -> str:
    return f'<a:ln w="{width}">{_fill(color)}</a:ln>'


def _font(element: str, size: int, color: str, bold: bool = False) -> str:
    return f'<a:{element} sz="{size}" b="{int(bold)}">{_fill(color)}<a:latin typeface="Calibri"/></a:{element}>'


def _shown(text: object) -> str:
    return escaped(NOT_XML.sub(lambda match: match[0] if match[0] == "_" else " ", str(text)))


def _title(text: str, size: int = 900, color: str = GREY) -> str:
    font = _font("rPr", size, color, size > 900)
    return (
        f"<c:title><c:tx><c:rich><a:bodyPr/><a:p><a:r>{font}<a:t>{_shown(text[:250])}</a:t></a:r></a:p></c:rich></c:tx>"
        '<c:overlay val="0"/></c:title>' * bool(text)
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
    chart, (top, left, bottom, _), color = placed.chart, placed.data, SERIES_COLORS[number % len(SERIES_COLORS)]
    (name, values), column, scatter = list(chart.series.items())[number], left + 1 + number, chart.kind == "scatter"
    if chart.kind in ("line", "scatter"):
        points_only = scatter and number > 0
        marked = points_only or (not scatter and len(values) <= 13)
        marker = (
            f'<c:symbol val="circle"/><c:size val="{7 if points_only else 5}"/><c:spPr>'
            f"{_fill(color)}{_line(color)}</c:spPr>"
            if marked
            else '<c:symbol val="none"/>'
        )
        stroke = "<a:ln><a:noFill/></a:ln>" if points_only else _line(color, 22225)
        look, end = f"<c:spPr>{stroke}</c:spPr><c:marker>{marker}</c:marker>", '<c:smooth val="0"/>'
    else:
        look, end = f'<c:spPr>{_fill(color)}</c:spPr><c:invertIfNegative val="0"/>', ""
    across, up = ("xVal", "yVal") if scatter else ("cat", "val")
    return (
        f'<c:ser><c:idx val="{number}"/><c:order val="{number}"/><c:tx>'
        f"{_data(Area(sheet, top, column, top, column), [name], False)}</c:tx>{look}"
        f"<c:{across}>{_data(Area(sheet, top + 1, left, bottom, left), chart.categories, scatter)}</c:{across}>"
        f"<c:{up}>{_data(Area(sheet, top + 1, column, bottom, column), np.asarray(values, float).tolist(), True)}"
        f"</c:{up}>{end}</c:ser>"
    )


def _axis(chart: Chart, is_value: bool) -> str:
    sideways, numeric = chart.kind in SIDEWAYS, is_value or chart.kind == "scatter"
    values = np.array(list(chart.series.values()) if is_value else chart.categories if numeric else [], float)
    largest = np.nanmax(np.abs(values), initial=0)
    spread = largest - np.nanmin(np.abs(values), initial=largest) if chart.kind in ("line", "scatter") else largest
    number = (is_value and chart.number) or (
        "#,##0" if spread >= 10 else "#,##0.0" if spread >= 1 else number_format([largest / 3])
    )
    # Bars must start at 0, or their lengths mislead. A template's sideways bars may yet get negative values.
    positive = not (values < 0).any() and (not sideways or (values > 0).any())
    floor = '<c:min val="0"/>' * bool(is_value and chart.kind not in ("line", "scatter") and positive)
    if is_value and chart.kind == "line" and 0 < spread < largest / 2 and positive:  # show where lines part
        step = 10.0 ** np.floor(np.log10(spread))
        floor = f'<c:min val="{max(np.floor((largest - 1.1 * spread) / step) * step, 0):.10g}"/>'
    kind = "valAx" if numeric else "catAx"
    return (
        f'<c:{kind}><c:axId val="{1 + is_value}"/><c:scaling>'
        f'<c:orientation val="{"maxMin" if sideways and not is_value else "minMax"}"/>{floor}</c:scaling>'
        f'<c:delete val="0"/><c:axPos val="{"l" if is_value != sideways else "b"}"/>'
        + f"<c:majorGridlines><c:spPr>{_line('E6EAF0')}</c:spPr></c:majorGridlines>"
        * is_value
        + f'{_title(chart.axes[is_value])}<c:numFmt formatCode="{number if numeric else "General"}" sourceLinked="0"/>'
        '<c:majorTickMark val="none"/><c:minorTickMark val="none"/>'
        f'<c:tickLblPos val="{"nextTo" if is_value and sideways else "low"}"/>'
        f"<c:spPr>{'<a:ln><a:noFill/></a:ln>' if is_value else _line(RULE)}</c:spPr>{SMALL_TEXT}"
        f'<c:crossAx val="{2 - is_value}"/><c:crosses val="{"max" if is_value and sideways else "autoZero"}"/>'
        + f'<c:crossBetween val="{"midCat" if chart.kind == "scatter" else "between"}"/>' * numeric
        + f"</c:{kind}>"
    )


def chart_xml(placed: PlacedChart, sheet: str) -> str:
    chart = placed.chart
    series = '<c:varyColors val="0"/>' + "".join(_series(placed, sheet, number) for number in range(len(chart.series)))
    if chart.kind == "scatter":
        kind, plot = "scatterChart", f'<c:scatterStyle val="lineMarker"/>{series}'
    elif chart.kind == "line":
        kind, plot = "lineChart", f'<c:grouping val="standard"/>{series}<c:marker val="1"/>'
    else:
        grouping, overlap = (
            "stacked" if chart.kind == "stacked" else "clustered",
            100 * (chart.kind in ("stacked", "tornado")),
        )
        direction = "bar" if chart.kind in SIDEWAYS else "col"
        kind, plot = (
            "barChart",
            f'<c:barDir val="{direction}"/><c:grouping val="{grouping}"/>{series}<c:gapWidth val="60"/>'
            f'<c:overlap val="{overlap}"/>',
        )
    legend = f'<c:legend><c:legendPos val="b"/><c:overlay val="0"/>{SMALL_TEXT}</c:legend>' * (len(chart.series) > 1)
    return (
        f'{DECLARATION}<c:chartSpace xmlns:c="{DRAWING}/chart" xmlns:a="{DRAWING}/main">'
        '<c:roundedCorners val="0"/><c:chart>'
        f'{_title(chart.title, 1100, NAVY)}<c:autoTitleDeleted val="0"/><c:plotArea><c:layout/>'
        f'<c:{kind}>{plot}<c:axId val="1"/><c:axId val="2"/></c:{kind}>{_axis(chart, False)}{_axis(chart, True)}'
        f"</c:plotArea>{legend}"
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


def drawing_xml(sheet: Sheet, chart_ids: Sequence[str], first_id: int = 2) -> str:
    anchors = [
        _anchored(
            placed.frame,
            f'<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr><xdr:cNvPr id="{number}" name="MDR chart {number}" '
            f'descr="{_shown(placed.chart.title)}"/>'
            '<xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr><xdr:xfrm><a:off x="0" y="0"/>'
            '<a:ext cx="0" cy="0"/></xdr:xfrm>'
            f'<a:graphic><a:graphicData uri="{DRAWING}/chart"><c:chart xmlns:c="{DRAWING}/chart" '
            f'xmlns:r="{RELATIONSHIP}" r:id="{identifier}"/>'
            "</a:graphicData></a:graphic></xdr:graphicFrame>",
        )
        for number, (placed, identifier) in enumerate(zip(sheet.charts, chart_ids), first_id)
    ]
    anchors += [
        _anchored(
            frame,
            f'<xdr:sp macro="[0]!{macro}" textlink=""><xdr:nvSpPr><xdr:cNvPr id="{number}" name="{caption}"/>'
            "<xdr:cNvSpPr/></xdr:nvSpPr>"
            f'<xdr:spPr><a:prstGeom prst="roundRect"><a:avLst/></a:prstGeom>{_fill(SERIES_COLORS[0])}</xdr:spPr>'
            f'<xdr:txBody><a:bodyPr anchor="ctr"/><a:p><a:pPr algn="ctr"/><a:r>{_font("rPr", 1100, "FFFFFF", True)}'
            f"<a:t>{caption}</a:t></a:r></a:p></xdr:txBody></xdr:sp>",
        )
        for number, (frame, caption, macro) in enumerate(sheet.buttons, first_id + len(anchors))
    ]
    return (
        f'{DECLARATION}<xdr:wsDr xmlns:xdr="{DRAWING}/spreadsheetDrawing" xmlns:a="{DRAWING}/main">'
        f"{''.join(anchors)}</xdr:wsDr>"
    )
