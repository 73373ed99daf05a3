"""From cells to a Problem, in four steps. It knows no file format and no host.

    cells/      1. the values in each named range, with what their formats and formulas tell
    tables/     2. header, labels and body, whichever way round, wide or long; and which lines are totals
    meanings/   3. what a label, a unit or a typed number means
    inputs/     4. each range's figures as layers, and the layers as one Problem

`reader.py` runs them, and `ledger.py` accounts for every number on the way. `adopt/` finds inputs that have no names.
"""
