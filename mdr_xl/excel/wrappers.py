"""Prints the worksheet functions' VBA, made by xlwings' own generator from the real decorators.

It runs as a process of its own, because off Windows it must stand in for pywin32 to import that generator.
"""

import io
import re
import sys
from types import ModuleType, SimpleNamespace
from unittest.mock import MagicMock

MODULE = "mdr_xl.excel.functions"


def load_functions() -> ModuleType:
    """The functions, decorated as on Windows."""
    from mdr_xl.excel.bridge import xlwings

    if sys.platform != "win32":
        sys.modules.update(dict.fromkeys(("pythoncom", "pywintypes", "win32com", "win32com.client"), MagicMock()))
    from xlwings import udfs

    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    from mdr_xl.excel import functions

    return functions


def _literal(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


def wrappers() -> str:
    functions = load_functions()
    from xlwings import udfs

    text = io.StringIO()
    udfs.generate_vba_wrapper(MODULE, functions, text, SimpleNamespace(Name="mdr_xl.xlam"))
    code, described = text.getvalue().expandtabs(4), []
    # Given a workbook, xlwings would look in it for Python code to import.
    code = code.replace(", ActiveWorkbook, ", ", Nothing, ").replace("= pairs(k)", "= MdrArgument(pairs(k))")
    code = code.replace("Array(table)", "Array(MdrArgument(table))").replace(
        "= Err.Description", '= "MDR: " & MdrPlainError(Err.Description)'
    )
    for name in re.findall(r"(?m)^Function (\w+)", code):
        function = getattr(functions, name)
        start = [
            f"Attribute {name}.VB_Description = {_literal(function.__doc__)}",
            "    Dim k As Long",
            "    On Error GoTo failed",
            "    #If Mac Then",
            f'        {name} = "MDR: worksheet functions need Excel for Windows. Press Solve instead."',
            "        Exit Function",
            "    #End If",
        ]
        signature = re.findall(rf"Function {name}\(.*", code)[0]
        code = code.replace(signature, "\n".join([signature, *start]))
        helps = ", ".join(_literal(argument["doc"]) for argument in function.__xlfunc__["args"])
        described.append(
            f'    Application.MacroOptions Macro:="{name}", Description:={_literal(function.__doc__)}, '
            f'Category:="MDR", ArgumentDescriptions:=Array({helps})'
        )
    describe = ["Sub MdrDescribeFunctions()", "    On Error Resume Next", *described, "End Sub", ""]
    return 'Option Explicit\n#Const App = "Microsoft Excel"\n\n' + code + "\n".join(describe)


if __name__ == "__main__":
    print(wrappers())
