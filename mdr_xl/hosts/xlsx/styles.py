"""Our styles, appended to a workbook's own. Nothing is renumbered, and a second run adds nothing."""

import copy

from lxml import etree

from mdr_xl.hosts.xlsx.package import DECLARATION, MAIN, Element, Package, tag
from mdr_xl.report.styles import RULE, Style

ORDER = (
    "numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs", "tableStyles", "colors",
    "extLst",
)  # fmt: skip
DEFAULTS = {
    "fonts": ['<font><sz val="11"/><name val="Calibri"/><family val="2"/></font>'],
    "fills": ['<fill><patternFill patternType="none"/></fill>', '<fill><patternFill patternType="gray125"/></fill>'],
    "borders": ["<border><left/><right/><top/><bottom/><diagonal/></border>"],
    "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
    "cellXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}
DIGIT_SHARES = {"Calibri": 0.507, "Arial": 0.556, "Aptos": 0.534, "Tahoma": 0.546, "Verdana": 0.636}  # of the size
BUILT_IN = {"General": 0, "#,##0": 3, "#,##0.00": 4, "0%": 9}  # the number formats that we use
LAST_BUILT_IN = 163
PIXEL = 0.75  # points
CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"


def parsed(xml: str) -> Element:
    return etree.fromstring(f'<x xmlns="{MAIN}">{xml}</x>')[0]


def child(parent: Element, name: str, order: tuple[str, ...]) -> Element:
    """A parent's one child of this name, made in its place in the schema's order if it is missing."""
    if (found := parent.find(tag(name))) is None:
        earlier = {tag(each) for each in order[: order.index(name)]}
        place = max((place + 1 for place, each in enumerate(parent) if each.tag in earlier), default=0)
        parent.insert(place, found := etree.SubElement(parent, tag(name)))
    return found


def _identity(element: Element) -> tuple[object, ...]:
    return element.tag, tuple(sorted(element.attrib.items())), *map(_identity, element.iterchildren("*"))


def _font(style: Style) -> str:
    return (
        f'<font>{"<b/>" if style.bold else ""}<sz val="{style.size}"/><color rgb="FF{style.color}"/>'
        f'<name val="{style.font}"/><family val="2"/></font>'
    )


def _fill(style: Style) -> str:
    colors = f'<fgColor rgb="FF{style.fill}"/><bgColor indexed="64"/>'
    return f'<fill><patternFill patternType="solid">{colors}</patternFill></fill>'


def _alignment(style: Style) -> str:
    settings = [f'horizontal="{style.align}"'] if style.align else []
    settings.append('vertical="center"')
    if style.wrap:
        settings.append('wrapText="1"')
    if style.shrink:
        settings.append('shrinkToFit="1"')
    return f"<alignment {' '.join(settings)}/>"


def _border(style: Style) -> str:
    sides = (
        f'<{side} style="thin"><color rgb="FF{RULE}"/></{side}>' if style.border in (side, "all") else f"<{side}/>"
        for side in ("left", "right", "top", "bottom")
    )
    return f"<border>{''.join(sides)}<diagonal/></border>"


class Styles:
    def __init__(self, package: Package, workbook: str) -> None:
        self.package = package
        self.part = next(iter(package.related(workbook, "styles").values()), "")
        if not self.part:
            self.part = package.free_name("xl/styles{}.xml") if package.has("xl/styles.xml") else "xl/styles.xml"
            package.relate(workbook, self.part, "styles")
        if not package.has(self.part):
            package.put(self.part, f'{DECLARATION}<styleSheet xmlns="{MAIN}"/>', CONTENT_TYPE)
        self.root = package.tree(self.part)
        self.known: dict[Style, int] = {}
        self.places: dict[str, dict[object, int]] = {}
        for name, entries in DEFAULTS.items():
            for entry in entries[len(self._list(name)) :]:
                self._place(name, parsed(entry))

    def _list(self, name: str) -> list[Element]:
        return list(child(self.root, name, ORDER).iterchildren("*"))

    def _place(self, name: str, element: Element) -> int:
        if name not in self.places:
            self.places[name] = {_identity(each): place for place, each in enumerate(self._list(name))}
        if (identity := _identity(element)) not in self.places[name]:
            self.places[name][identity] = count = len(self._list(name))
            parent = child(self.package.edit(self.part), name, ORDER)
            parent.append(element)
            parent.set("count", str(count + 1))
        return self.places[name][identity]

    def _number_format(self, code: str) -> int:
        if code in BUILT_IN:
            return BUILT_IN[code]
        custom = {each.get("formatCode"): int(each.get("numFmtId")) for each in self._list("numFmts")}
        if code not in custom:
            taken = [int(each.get("numFmtId")) for each in self.root.iter(tag("numFmt"))]
            custom[code] = max([LAST_BUILT_IN, *taken]) + 1
            self._place("numFmts", etree.Element(tag("numFmt"), numFmtId=str(custom[code]), formatCode=code))
        return custom[code]

    def index(self, style: Style) -> int:
        if style not in self.known:
            number, font = self._number_format(style.number), self._place("fonts", parsed(_font(style)))
            fill = self._place("fills", parsed(_fill(style))) if style.fill else 0
            border = self._place("borders", parsed(_border(style)))
            xf = (
                f'<xf numFmtId="{number}" fontId="{font}" fillId="{fill}" borderId="{border}" xfId="0" '
                'applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1" applyAlignment="1">'
                f"{_alignment(style)}</xf>"
            )
            self.known[style] = self._place("cellXfs", parsed(xf))
        return self.known[style]

    def highlight(self, style: Style) -> int:
        """The place of a conditional format's colours."""
        xml = f'<font>{"<b/>" if style.bold else ""}<color rgb="FF{style.color}"/></font>'
        if style.number != "General":
            xml += f'<numFmt numFmtId="{self._number_format(style.number)}" formatCode="{style.number}"/>'
        if style.fill:
            xml += f'<fill><patternFill><bgColor rgb="FF{style.fill}"/></patternFill></fill>'
        if style.border:
            xml += _border(style)
        return self._place("dxfs", parsed(f"<dxf>{xml}</dxf>"))

    def format_of(self, index: int) -> Element:
        formats = self._list("cellXfs")
        return formats[index if index < len(formats) else 0]

    def code_of(self, index: int) -> str:
        """Its number format, unless that is a built-in one."""
        wanted = self.format_of(index).get("numFmtId")
        codes = self.root.iterfind(f"{tag('numFmts')}/{tag('numFmt')}")
        return next((each.get("formatCode", "") for each in codes if each.get("numFmtId") == wanted), "")

    def use_as_normal(self, style: Style) -> None:
        """Columns are measured in the digits of the first font."""
        font = self._list("fonts")[0]
        font.find(tag("name")).set("val", style.font)
        font.find(tag("sz")).set("val", str(style.size))
        self.package.edit(self.part)

    @property
    def digit_width(self) -> float:
        """In points, which Excel rounds to whole pixels."""
        name, size = (self._list("fonts")[0].find(tag(each)) for each in ("name", "sz"))
        share = DIGIT_SHARES.get("" if name is None else name.get("val", ""), DIGIT_SHARES["Calibri"])
        return PIXEL * round(share * (11 if size is None else float(size.get("val", 11))) / PIXEL)

    def wraps(self, index: int) -> bool:
        alignment = self.format_of(index).find(tag("alignment"))
        return alignment is not None and alignment.get("wrapText") in ("1", "true")

    def is_centred(self, index: int) -> bool:
        return self.format_of(index).find(f"{tag('alignment')}[@vertical='center']") is not None

    def renumbered(self, index: int, code: str) -> int:
        """An existing cell format with another number format."""
        xf = copy.deepcopy(self.format_of(index))
        xf.attrib.update({"numFmtId": str(self._number_format(code)), "applyNumberFormat": "1"})
        return self._place("cellXfs", xf)
