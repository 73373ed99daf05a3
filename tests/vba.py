"""The built add-in's VBA in pyOpenVBA's interpreter, with stand-ins for just what that lacks."""

import re
import tempfile
from functools import cache
from pathlib import Path

import pyopenvba
from pyopenvba.apps.excel import ExcelApplication

from mdr_xl.excel import build

LACKING = {
    r"area\.Worksheet\.Parent\.Date1904": "False",
    r"If TypeOf Application\.Caller .*": "",
    r"Application\.Caller": "Nothing",
    r"Application\.Hwnd": "0",
    r'Environ\("\w+"\)': '"nowhere"',
    r"(?m)^( *#.*?) +'.*": r"\1",  # a comment after a directive
    r"(?m)^Attribute MDR_.*": "",
    r'GetConfig\("SHOW CONSOLE", False\) = True': "False",  # xlwings' own comparison of "False" with True
    # What leaves VBA: calls to the server and the shell, and the file system.
    r"GetConfigFromFile\(GetConfigFilePath\(\), key, stored\)": "False",
    r"(?m)^ *Kill LOG_FILE": "",
    r"XLPy\.CallUDF\(": "Array(",
    r"ExitCode = WScript\.Run\(": "LastCommand = Array(",
    r"CreateGUID\(\) &": '"log" &',
    r"If FileExists\(PYTHON_WIN\) Then": "If True Then",
}
HELPERS = """
Public LastCommand As Variant

Function CommandOf(macro As String)
    Application.Run macro
    CommandOf = LastCommand(0)
End Function
"""


@cache
def addin_code():
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "mdr_xl.xlam")).write_bytes(build.addin_bytes())
        with pyopenvba.ExcelFile(path) as file:
            return {name: file.get_module(name).replace("\r\n", "\n") for name in file.module_names()}


def with_addin(path, interpreter=r"C:\Python\python.exe", stand_ins=None):
    """A workbook open in the interpreter's Excel, with the add-in's modules."""
    application = ExcelApplication.open(path)
    application.add_module(HELPERS, name="Helpers")
    for name, code in addin_code().items():
        for pattern, replacement in (LACKING | (stand_ins or {})).items():
            code = re.sub(pattern, replacement, code)
        code = code.replace(
            'INTERPRETER As String = ""', f'INTERPRETER As String = "{build.ascii_escaped(interpreter)}"'
        )
        if name.startswith(("Mdr", "xlwings")):
            application.add_module(code, name=name)
    return application


def call_for(application, formula):
    """What a worksheet function hands to xlwings' server for a formula: module, name and arguments."""
    expression = re.sub(r"\bmdr_\w+", r'ThisWorkbook.Names("\g<0>").RefersToRange', formula.removeprefix("="))
    name = f"Formula{abs(hash(formula))}"
    application.add_module(f"Function {name}()\n    {name} = {expression}\nEnd Function", name=f"Of{name}")
    handed = application.run(name)
    assert isinstance(handed, list), handed
    return handed[:3]
