"""Each link from a button to a plan, checked in turn."""

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from mdr_xl.errors import MdrError
from mdr_xl.excel.child import run_python
from mdr_xl.excel.installer import FROM_STORE, GET_PYTHON, Machine, holds, wanted_files
from mdr_xl.log import logged

REINSTALL = "Run the installer again, or: pip install --force-reinstall . in the project's folder."
INSTALL = "Close Excel, and run: mdr-xl addin install"
TRIAL = (
    "import mdr_xl, mdr_xl.excel.bridge; from mdr_xl.examples import motors, textbook; "
    "from mdr_xl.hosts.xlsx.workbook import XlsxBook; "
    "print([mdr_xl.solve_workbook(XlsxBook.new(each()).to_bytes())[1].status for each in (motors.sheets, "
    "textbook.red_tomato)])"
)


@dataclass(frozen=True)
class Finding:
    """A link is sound if it needs no remedy."""

    link: str
    state: str
    remedy: str = ""


def _versions() -> Iterator[Finding]:
    pin = next(each for each in metadata.requires("mdr-xl") or () if each.startswith("xlwings=="))
    pinned = pin.removeprefix("xlwings==")
    for package in ("xlwings", "numpy", "scipy", "openpyxl", "clarabel", "highspy"):
        try:
            version = metadata.version(package)
        except metadata.PackageNotFoundError:
            yield Finding(package, "is not installed.", REINSTALL)
            continue
        if package == "xlwings" and version != pinned:
            yield Finding(package, f"{version}, but the add-in needs {pinned}.", REINSTALL)
        else:
            yield Finding(package, version)


def _excel(machine: Machine) -> Iterator[Finding]:
    if not machine.has_excel:
        yield Finding("Add-in", "not needed, as there is no Excel for this system")
        return
    try:
        files = wanted_files(machine)
    except Exception as error:
        why = error if isinstance(error, MdrError) else logged(error)
        yield Finding("Add-in", f"cannot be built. {why}", REINSTALL)
        return
    for link, (path, data) in zip(("Add-in", "Configuration", "AppleScript"), files.items()):
        yield _file(link, path, data)
    if machine.platform == "win32":
        yield _library(machine)


def _file(link: str, path: Path, data: bytes) -> Finding:
    if holds(path, data):
        return Finding(link, str(path))
    fault = "is from another version or another Python." if path.exists() else "is missing."
    return Finding(link, f"{path} {fault}", INSTALL)


def _library(machine: Machine) -> Finding:
    name, folder = f"xlwings64-{metadata.version('xlwings')}.dll", Path(machine.interpreter).parent
    if (folder / name).exists() or (folder.parent / name).exists():
        return Finding("Worksheet functions", name)
    return Finding("Worksheet functions", f"{name} is not beside {machine.interpreter}.", REINSTALL)


def _trial(machine: Machine) -> Finding:
    """In a process of its own, started as Excel starts it."""
    try:
        done = run_python(machine.interpreter, "-c", TRIAL, seconds=300)
    except (OSError, subprocess.TimeoutExpired) as error:
        return Finding("Trial solve", f"Python did not run ({error}).", REINSTALL)
    if done.stdout.count("optimal") == 2:
        return Finding("Trial solve", "both cost models give an optimal plan")
    return Finding("Trial solve", f"failed: {(done.stderr.strip().splitlines() or ['no answer'])[-1]}.", REINSTALL)


def _python(machine: Machine) -> Finding:
    named = f"{sys.version.split()[0]} at {machine.interpreter}"
    if machine.has_store_python:
        return Finding("Python", f"{named} {FROM_STORE}", GET_PYTHON)
    if not Path(machine.interpreter).is_file():
        return Finding("Python", f"{named} is missing.", REINSTALL)
    return Finding("Python", named)


def examine(machine: Machine) -> list[Finding]:
    return [_python(machine), *_versions(), *_excel(machine), _trial(machine)]
