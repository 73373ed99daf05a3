"""Where the add-in's files go. All are the user's own, and none is shared with xlwings."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from mdr_xl.errors import MdrError
from mdr_xl.excel.build import PROJECT, addin_bytes, applescript, ascii_escaped
from mdr_xl.hosts.files import make_folder, write_atomically

FROM_STORE = "is from the Microsoft Store, which hides what it installs from Excel."
GET_PYTHON = 'Get the "Windows installer (64-bit)" from python.org, then run install-windows.bat.'


@dataclass(frozen=True)
class Machine:
    platform: str
    home: Path
    roaming: Path  # Windows' %APPDATA%
    interpreter: str
    base_folder: str = ""  # of the Python that the interpreter's environment was made from

    @classmethod
    def this(cls) -> "Machine":
        return cls(
            sys.platform,
            Path.home(),
            Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming"),
            sys.executable,
            sys.base_prefix,
        )

    @property
    def has_excel(self) -> bool:
        return self.platform in ("win32", "darwin")

    @property
    def has_store_python(self) -> bool:
        """Windows gives such a Python a private copy of AppData, where Excel never looks."""
        return self.platform == "win32" and "windowsapps" in self.base_folder.lower()

    @property
    def addin(self) -> Path:
        """Excel loads whatever is in its start-up folder, so no registry key or dialog is needed."""
        if self.platform == "win32":
            return self.roaming / "Microsoft/Excel/XLSTART" / f"{PROJECT}.xlam"
        return (
            self.home
            / "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
            / f"{PROJECT}.xlam"
        )

    @property
    def configuration(self) -> Path:
        folder = f".{PROJECT}" if self.platform == "win32" else "Library/Containers/com.microsoft.Excel/Data"
        return self.home / folder / f"{PROJECT}.conf"

    @property
    def scripts(self) -> Path:
        return self.home / "Library/Application Scripts/com.microsoft.Excel"


def wanted_files(machine: Machine) -> dict[Path, bytes]:
    key = "INTERPRETER_WIN" if machine.platform == "win32" else "INTERPRETER_MAC"
    line_end = "\r\n" if machine.platform == "win32" else "\n"
    files = {
        machine.addin: addin_bytes(),
        machine.configuration: f'"{key}","{ascii_escaped(machine.interpreter)}"{line_end}'.encode(),
    }
    if machine.platform == "darwin":
        name, script = applescript()
        files[machine.scripts / name] = script
    return files


def holds(path: Path, data: bytes) -> bool:
    try:
        return path.read_bytes() == data
    except OSError:
        return False


def install(machine: Machine) -> list[Path]:
    if not machine.has_excel:
        raise MdrError("The add-in needs Excel for Windows or macOS. Here, use: mdr-xl solve.")
    if machine.has_store_python:
        raise MdrError(f"This Python {FROM_STORE} {GET_PYTHON}")
    files = wanted_files(machine)
    for path, data in files.items():
        if not holds(path, data):  # Excel locks an add-in that it has loaded
            make_folder(path.parent)
            write_atomically(path, data)
    return list(files)


def uninstall(machine: Machine) -> list[Path]:
    if not machine.has_excel:
        return []
    paths = [machine.addin, machine.configuration, *machine.scripts.glob(f"{PROJECT}-*.applescript")]
    present = [path for path in paths if path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise MdrError(f"{path} could not be removed ({error.strerror}). Close Excel, and try again.") from None
    return present
