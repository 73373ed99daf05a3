"""Everything that can be said about the inputs without solving."""

from dataclasses import dataclass
from typing import Any

from mdr_xl.errors import Fault, InputError
from mdr_xl.fit import calibrate
from mdr_xl.model.labels import Label
from mdr_xl.model.plan import plain
from mdr_xl.model.reading import Reading
from mdr_xl.reading.cells import Host
from mdr_xl.reading.reader import HistoryFile, examine


@dataclass(frozen=True)
class Checked:
    reading: Reading
    faults: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()
    products: tuple[Label, ...] = ()
    periods: tuple[Label, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        read = [
            {"name": each.name, "cells": each.cells, "label": each.label, "count": each.count, "value": each.value}
            for each in self.reading.used
        ]
        return {
            "products": plain(self.products),
            "periods": plain(self.periods),
            "read": read,
            "conversions": list(self.reading.conversions),
            "left_out": plain(self.reading.left_out),
            "warnings": list(self.warnings),
            "errors": list(map(str, self.faults)),
        }


def check(host: Host, history: HistoryFile | None = None) -> Checked:
    """The account of the reading comes with the errors too, as it often shows their cause."""
    found = examine(host, history)
    if found.problem is None:
        return Checked(found.reading, found.faults, tuple(map(str, found.warnings)))
    try:
        warnings = calibrate(found.problem)[0].warnings
    except InputError as error:
        return Checked(found.reading, error.faults, found.problem.warnings)
    return Checked(found.reading, (), warnings, found.problem.products, found.problem.periods)
