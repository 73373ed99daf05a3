"""Fill a report template's marks in place, so that its logos, charts, formats and formulas stay."""

from collections.abc import Iterator
from dataclasses import replace

from mdr_xl.errors import Cell, Fault, InputError
from mdr_xl.hosts.xlsx.graft import ORDER, drop_calculation_chain
from mdr_xl.hosts.xlsx.package import tag
from mdr_xl.hosts.xlsx.styles import Styles, child
from mdr_xl.hosts.xlsx.template_charts import drop_spare_series, refresh_chart
from mdr_xl.hosts.xlsx.template_pages import LAYOUT_MARKS, Pages
from mdr_xl.hosts.xlsx.template_sheet import TemplateSheet
from mdr_xl.hosts.xlsx.template_texts import fill_headers, fill_shapes, has_marks
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.model.plan import Plan
from mdr_xl.reading.cells import Area
from mdr_xl.report.marks import MARK, MarkTable, UnknownMark, look_up
from mdr_xl.report.phrases import Money


def _fill_sheet(sheet: TemplateSheet, plan: Plan, tables: list[Area]) -> Iterator[Fault]:
    """`tables` are the workbook's Excel tables."""
    pages = Pages(sheet)
    headers = [replace(table, bottom=table.top) for table in tables if table.sheet == sheet.title]
    for place, text in sheet.marks():
        cell, lone = Cell(sheet.title, *place), MARK.fullmatch(text.strip())
        try:
            if any(header.holds_cell(*place) for header in headers):
                raise UnknownMark(
                    "A mark cannot stand in an Excel table's header. Move it, or convert the table to a range."
                )
            if not lone or "}}" in lone[1]:
                sheet.write_sentence(place, plan)
            elif (word := lone[1].strip().casefold()) in LAYOUT_MARKS:
                pages.note(word, place)
            elif not isinstance(value := look_up(plan, lone[1]), MarkTable):
                sheet.write(place, value, sheet.formats[place])
            elif obstacle := sheet.obstacle(place, value):
                size = f"{len(value.rows):,} rows by {len(value.rows[0]):,} columns"
                yield Fault(
                    f"{text.strip()} needs {size}, and would run over {obstacle}. Leave more room for it.", cell
                )
            else:
                sheet.write_table(place, value)
        except UnknownMark as error:
            yield Fault(str(error), cell)
    pages.lay_out()
    sheet.finish()


def _fill_drawings(book: XlsxBook, plan: Plan, title: str, sheets: dict[str, TemplateSheet]) -> Iterator[Fault]:
    package, names = book.package, book.names()
    for part, is_chart in _drawn_parts(book, book.sheet_parts()[title]):
        if has_marks(package.tree(part)):
            yield from fill_shapes(package.edit(part), plan, f"{'A chart' if is_chart else 'A text box'} on {title}")
        if is_chart:
            drop_spare_series(package.edit(part), sheets, names)
            refresh_chart(book, part, sheets, names)


def _drawn_parts(book: XlsxBook, sheet: str) -> Iterator[tuple[str, bool]]:
    """Each with whether it is a chart. A chart may have text boxes of its own."""
    package = book.package
    for drawing in filter(package.has, package.related(sheet, "drawing").values()):
        yield drawing, False
        for chart in filter(package.has, package.related(drawing, "chart").values()):
            yield chart, True
            yield from (
                (each, False) for each in package.related(chart, "chartUserShapes").values() if package.has(each)
            )


def _has_any_mark(book: XlsxBook, sheets: dict[str, TemplateSheet]) -> bool:
    parts = [each for part in book.sheet_parts().values() for each in (part, *dict(_drawn_parts(book, part)))]
    return any(sheet.marks() for sheet in sheets.values()) or any(has_marks(book.package.tree(part)) for part in parts)


def fill_template(book: XlsxBook, plan: Plan) -> None:
    package = book.package
    with package.guarded():
        styles, names, sign = Styles(package, book.part), book.names(), Money(plan._problem.currency).sign
        sheets = {
            title: TemplateSheet(book, title, part, styles, sign)
            for title, part in book.sheet_parts().items()
            if package.tree(part).tag == tag("worksheet")
        }
        if not _has_any_mark(book, sheets):
            raise InputError(
                f"{package.name} has no marks. Type one such as {{{{ profit }}}} in each cell that should be filled."
            )
        tables = [name.target for name in names if isinstance(name.target, Area)]
        faults = [fault for sheet in sheets.values() for fault in _fill_sheet(sheet, plan, tables)]
        for title, part in book.sheet_parts().items():
            faults += _fill_drawings(book, plan, title, sheets)
            if has_marks(package.tree(part)):
                faults += fill_headers(package.edit(part), plan, title)
        if faults:
            raise InputError(faults)
        for identifier in package.related("", "thumbnail"):  # a picture of the old figures
            package.unrelate("", identifier)
        drop_calculation_chain(package, book.part)
        child(package.edit(book.part), "calcPr", ORDER).set("fullCalcOnLoad", "1")
