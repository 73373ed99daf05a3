"""xlwings, made safe. Every process of ours imports it from here, before anything else can.

At exit on Windows it would force-kill each EXCEL.exe that has no workbook window: one at its start screen, one that is
saving or recovering, or one that another program is using.
"""

import atexit
import sys

import xlwings

if windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(windows.cleanup)

__all__ = ["xlwings"]
