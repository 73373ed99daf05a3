"""A column that says whether each item or route is made or bought."""

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.parameters import PARAMETERS, Level
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import Figures
from mdr_xl.reading.inputs.layers import Layer, layer_of
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.conversions import Conversion
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.meaning import Meaning, Strength
from mdr_xl.reading.meanings.numbers import is_not_applicable, quoted
from mdr_xl.reading.meanings.roles import roles_of

SOURCE = PARAMETERS["source"]


def _place_of(word: object) -> float:
    return next((place for place, choice in enumerate(SOURCE.choices) if choice in roles_of(word)), np.nan)


def read_sources(cells: Block, heading: object, label: Cell, ledger: Ledger) -> list[Layer]:
    """A column with none of the words is about something else, such as where the figures came from."""
    words = cells.values[:, 0]
    places = np.array([[_place_of(word)] for word in words], float)
    ledger.settle(cells)
    if np.isnan(places).all() and filled(words).any():
        reason = f"The column {quoted(heading)} is not read, as it does not say {SOURCE.allowed}."
        ledger.leave_out(cells, label, reason, warn=False)
        ledger.warn(label, reason)
        return []
    for row in np.flatnonzero(np.isnan(places[:, 0]) & filled(words)).tolist():
        if isinstance(word := words[row], Unreadable):
            ledger.fault(cells, row, 0, word.reason, parameter=SOURCE.name)
        elif not is_not_applicable(word):
            text = f"source cannot be {quoted(as_label(word))}. Type {SOURCE.allowed}, or leave it blank."
            ledger.fault(cells, row, 0, text, parameter=SOURCE.name)
    meaning = Meaning(str(heading), SOURCE.name, Strength.OWN_NAME)
    return [layer_of(Figures(meaning, Conversion(SOURCE), places, cells, label), Level.PRODUCT)]
