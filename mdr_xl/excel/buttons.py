"""Where every button press arrives. It imports little, so that even a broken install ends in a sentence."""

import sys
from typing import Any

from mdr_xl.errors import MdrError
from mdr_xl.log import logged

DECLINED = -1743  # macOS's error where the user has not let one program control another
NOT_ALLOWED = "macOS does not let MDR control Excel. Allow it in System Settings > Privacy & Security > Automation."


def from_hex(text: str) -> str:
    """The VBA sends text as hexadecimal UTF-16, so that no file name ever reaches a command line."""
    return bytes.fromhex(text).decode("utf-16-be", "replace")


def _caller(name: str) -> Any:
    from mdr_xl.excel.bridge import xlwings

    # xlwings takes the calling workbook from --wb, which it cuts at any "=".
    if "=" in name:
        return xlwings.books[name]
    sys.argv = [f"--wb={name}" if each.startswith("--wb=") else each for each in sys.argv]
    return xlwings.Book.caller()


def press(action: str, workbook: str = "", argument: str = "") -> None:
    """Run a button. A message that cannot go on a sheet goes to standard error, which xlwings shows in a box."""
    try:
        from mdr_xl.excel import actions

        actions.run(action, _caller(from_hex(workbook)), from_hex(argument))
    except MdrError as error:
        sys.exit(str(error))
    except Exception as error:
        sys.exit(NOT_ALLOWED if getattr(error, "errornumber", None) == DECLINED else logged(error))
