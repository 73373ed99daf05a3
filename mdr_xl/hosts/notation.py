"""Number formats as the user's Excel spells them: #.##0,00 and JJJJ in Germany, [u]:mm in the Netherlands.

From outside VBA, Excel may take NumberFormat in either spelling. NumberFormatLocal is always the user's.
"""

import re
from dataclasses import dataclass

LITERAL = r'"[^"]*"|[\\_*].|\[(?:\$[^\]]*|[^\]]{3,}|[<>=][^\]]*)\]|(?i:am/pm|e[+-])'


@dataclass(frozen=True)
class Notation:
    decimal: str = "."
    thousands: str = ","
    time_separator: str = ":"
    year: str = "y"
    month: str = "m"
    day: str = "d"
    hour: str = "h"
    minute: str = "m"
    second: str = "s"
    general: str = "General"

    def local(self, code: str) -> str:
        return _respelt(code, ENGLISH, self)

    def english(self, code: str) -> str:
        return _respelt(code, self, ENGLISH)

    @property
    def letters(self) -> list[str]:
        return [self.year, self.month, self.day, self.hour, self.minute, self.second]


ENGLISH = Notation()


def _respelt(code: str, old: Notation, new: Notation) -> str:
    pieces = re.findall(rf"(?s){LITERAL}|(?i:{re.escape(old.general)})|.", code)
    letters = dict(zip(map(str.lower, old.letters), new.letters))
    shown = {piece.lower() for piece in pieces}
    if not shown & set(letters):
        changes = {old.decimal: new.decimal, old.thousands: new.thousands, old.general.lower(): new.general}
    elif shown & {old.hour.lower(), old.second.lower()}:
        changes = letters | {old.time_separator: new.time_separator}
    else:  # with no hour or second beside it, m is the month
        changes = letters | {old.month.lower(): new.month}
    return "".join(changes.get(piece.lower(), piece) for piece in pieces)
