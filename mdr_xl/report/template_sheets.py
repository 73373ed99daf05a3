"""A new plan's sheets. Products and periods are typed once, and every figure is marked as a sample."""

from collections.abc import Mapping, Sequence

from mdr_xl.report.input_table import Listed, padded, plain_label, put_linked_grid, put_typed_grid
from mdr_xl.report.inputs import RECORD_NOTES, list_sheet, records_sheet, settings_sheet
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import label_width
from mdr_xl.report.tables import Rows

SPARE_PRODUCTS, SPARE_PERIODS, SPARE_MACHINES, SPARE_RECORDS = 40, 18, 5, 20
KEEP_ORDER = "Add at the end, and do not sort: the other sheets follow this list row by row."
FOLLOWS = "Its labels follow the lists, so add products and periods there."


def template_sheets(title: str, about: Sequence[str], ranges: Mapping[str, Rows], grows: bool = True) -> list[Sheet]:
    """Unless it `grows`, there is room for no other product."""

    def list_of(kind: str, spare: int) -> Sheet:
        note = f"A row for each {kind}. {KEEP_ORDER}" if grows else ""
        return list_sheet(kind, ranges[f"{kind}s"], spare, note, samples=True)

    products, periods = list_of("product", SPARE_PRODUCTS if grows else 0), list_of("period", SPARE_PERIODS)
    keys = 2 if "site" in ranges["products"][0] else 1
    items = _listed(products, "products", ranges["products"], keys)
    times = _listed(periods, "periods", ranges["periods"], 1)
    sheets = [settings_sheet(title, about, ranges["settings"], samples=True), products, periods]
    if "demand" in ranges:
        sheets.append(_demand(ranges["demand"], items, times))
    if "capacity" in ranges:
        sheets.append(_machines(ranges["capacity"], ranges["usage"], items, times))
    records = (name for name in ranges if name in RECORD_NOTES)
    return sheets + [
        records_sheet(name, ranges[name], SPARE_RECORDS, items.reference, samples=True) for name in records
    ]


def _listed(sheet: Sheet, name: str, rows: Rows, keys: int) -> Listed:
    top, _, bottom, _ = sheet.names[f"mdr_{name}"]
    return Listed(sheet.title, top + 1, padded([row[:keys] for row in rows[1:]], bottom - top, keys))


def _widths(items: Listed, times: Listed) -> list[float]:
    names = [
        label_width([row[column] or "" for row in items.rows], 22 - 8 * column) for column in range(len(items.rows[0]))
    ]
    return [*names, *[label_width([row[0] or "" for row in times.rows], 11)] * len(times.rows)]


def _with_plain_corner(rows: Rows, keys: int) -> Rows:
    return [[*map(plain_label, rows[0][:keys]), *rows[0][keys:]], *rows[1:]]


def _demand(rows: Rows, items: Listed, times: Listed) -> Sheet:
    note = f"The units that customers would buy at the usual price. {FOLLOWS}"
    sheet = Sheet("Demand", widths=_widths(items, times), landscape=True).start("Demand", note)
    keys = len(items.rows[0])
    sheet.freeze = (sheet.row + 1, keys)
    put_linked_grid(sheet, "demand", _with_plain_corner(rows, keys), items, times)
    return sheet


def _machines(capacity: Rows, usage: Rows, items: Listed, times: Listed) -> Sheet:
    note = f"Only if machines limit production. Name them in the first table. Blank hours are unlimited. {FOLLOWS}"
    sheet = Sheet("Machines", widths=_widths(items, times), landscape=True).start("Machines", note)
    sheet.heading("Hours available on each machine")
    put_typed_grid(sheet, "capacity", _with_plain_corner(capacity, 1), SPARE_MACHINES, times)
    machines = _listed(sheet, "capacity", capacity, 1)
    sheet.heading("Hours that one unit takes on each machine")
    put_linked_grid(sheet, "usage", _with_plain_corner(usage, len(items.rows[0])), items, machines)
    return sheet
