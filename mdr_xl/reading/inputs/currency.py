"""The currency that a workbook's amounts are shown in, for where its setting is blank."""

import re

import numpy as np

from mdr_xl.model.parameters import EVERY_PARAMETER
from mdr_xl.model.problem import Problem
from mdr_xl.model.reading import Reading
from mdr_xl.reading.cells import Host
from mdr_xl.reading.meanings.numbers import CURRENCY

SYMBOL = re.compile(rf"(?i)(?<![^\W\d_]){CURRENCY}(?![^\W\d_])")
WITH_LOCALE = re.compile(r"\[\$([^\]-]+)")
NOT_SHOWN = re.compile(r'\[[^\]]*\]|[_*].|["\\]')
MIXED_CURRENCIES = "There is more than one currency, and none is converted."


def currency_in(number_format: str) -> str:
    if named := WITH_LOCALE.search(number_format):
        return named[1].strip()
    found = SYMBOL.search(NOT_SHOWN.sub("", number_format))
    return found[0] if found else ""


def shown_currency(host: Host, problem: Problem, reading: Reading) -> str:
    """From the format of each amount's first cell, the price's first; or else from its label."""
    amounts = [name for name, each in EVERY_PARAMETER.items() if each.unit.startswith("money")]
    for name in filter(problem.has, amounts):
        is_given = problem.is_given(name)
        cell = problem.cell(name, *map(int, np.unravel_index(is_given.argmax(), is_given.shape)))
        if cell and (found := currency_in(host.number_format(cell))):
            return found
    labels = (SYMBOL.search(each.label) for each in reading.used if each.name in amounts or "price" in each.name)
    return next((each[0] for each in labels if each), "")
