"""Runs on Windows, and does what Excel's VBA does: starts the server through xlwings' DLL, and calls it over COM.

The file given holds the command and the calls, and gets the results.
"""

import ctypes
import pickle
import sys
import time
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import pythoncom
import win32com.client

START, STOP = 1, -1


def sent(value):
    if isinstance(value, list):
        return tuple(map(sent, value))
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC)  # which pywin32 hands on as it is
    if isinstance(value, dict):
        return value["error"] + 0x800A0000 - 2**32  # pywin32 cannot send an error, but receives one as this number
    return value


def received(value):
    if isinstance(value, tuple):
        return list(map(received, value))
    return datetime(*value.timetuple()[:6]) if isinstance(value, datetime) else value


def main(path):
    command, calls = pickle.loads(path.read_bytes())
    activate = ctypes.WinDLL(f"{sys.prefix}\\xlwings64-{metadata.version('xlwings')}.dll").XLPyDLLActivateAuto
    variant = (ctypes.c_uint64 * 3)()
    if activate(variant, command.encode("mbcs"), START):
        sys.exit(ctypes.wstring_at(variant[1]))
    server = win32com.client.Dispatch(pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch))
    results = [received(server.CallUDF(module, name, sent(given), None, None)) for module, name, given in calls]
    path.write_bytes(pickle.dumps((results, -time.timezone / 3600)))
    activate((ctypes.c_uint64 * 3)(), command.encode("mbcs"), STOP)


main(Path(sys.argv[1]))
