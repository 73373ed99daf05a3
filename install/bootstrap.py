"""Set mdr_xl up on a machine that has only Python, then run something.

python install/bootstrap.py demo        solve the example
python install/bootstrap.py test        run the tests; further arguments go to pytest
python install/bootstrap.py benchmark   measure the speed targets; further arguments choose which
python install/bootstrap.py install     put the add-in in Excel, for this user
python install/bootstrap.py uninstall   take it out again
"""

# Keep this file's syntax old enough for an old Python to reach the version check.
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import suppress
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
GET_PYTHON = "Install Python 3.11 or later from python.org, and try again."
ON_WINDOWS = 'Choose "Windows installer (64-bit)", even on an ARM computer.'
NO_CONNECTION = re.compile(r"Retrying|ConnectionError|ProxyError|SSLError|timed out|Could not fetch URL")


def user_environment(platform: str = sys.platform) -> Path:
    """The add-in's own Python, which outlives the folder that it was installed from."""
    if platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local") / "mdr_xl/python"
    return Path.home() / ("Library/Application Support" if platform == "darwin" else ".local/share") / "mdr_xl/python"


def python_in(environment: Path, platform: str = sys.platform) -> Path:
    return environment / ("Scripts/python.exe" if platform == "win32" else "bin/python")


def fault_of(version: "tuple[int, ...]", platform: str, folder: str) -> str:
    """Why the add-in cannot use a Python, if it cannot. `platform` is as sysconfig gives it."""
    if version < (3, 11):
        return "This Python is too old."
    if platform.startswith("win") and platform != "win-amd64":
        return "This Python is for ARM or 32-bit Windows, for which one of our solvers is not made."
    if platform.startswith("win") and "windowsapps" in folder.lower():
        return "This Python is from the Microsoft Store, which hides what it installs from Excel."
    return ""


def own_fault() -> str:
    return fault_of(sys.version_info[:2], sysconfig.get_platform(), sys.base_prefix)


def registered_pythons() -> "list[str]":
    """Those that Windows has a record of (PEP 514)."""
    if sys.platform != "win32":
        return []
    import winreg

    found = []
    for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
        access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
        with suppress(OSError), winreg.OpenKey(root, r"Software\Python\PythonCore", 0, access) as versions:
            for place in range(winreg.QueryInfoKey(versions)[0]):
                with suppress(OSError):
                    folder = winreg.QueryValue(versions, winreg.EnumKey(versions, place) + r"\InstallPath")
                    found.append(os.path.join(folder, "python.exe"))
    return found


def is_suitable(python: object) -> bool:
    try:
        return subprocess.run([str(python), __file__, "suits"], capture_output=True, timeout=60).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def hand_over(arguments: "list[str]") -> int:
    """Go on with a Python that suits, or say which to get."""
    for python in filter(is_suitable, registered_pythons()):
        return run(python, __file__, *arguments)
    sys.exit(" ".join([own_fault(), GET_PYTHON, ON_WINDOWS if sys.platform == "win32" else ""]).strip())


def advice_for(complaint: str) -> str:
    """What to do about what pip said."""
    if NO_CONNECTION.search(complaint):
        return "Check the internet connection, and any proxy, and try again."
    if missing := re.search(r"No matching distribution found for ([\w.-]+)", complaint):
        version = ".".join(map(str, sys.version_info[:2]))
        return f"There is no {missing[1]} for this Python, {version}. Install the one before it from python.org."
    return "Close Excel, see that the disk has room, and try again."


def run(*command: object) -> int:
    return subprocess.call([str(each) for each in command])


def prepare(environment: Path, extras: str = "", editable: bool = True) -> Path:
    """Make the environment and install the project into it. A checkout's is redone only for new requirements."""
    python, stamp = python_in(environment), environment / ("installed-" + extras)
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)).hexdigest()
    if editable and python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return python
    print("Setting up Python packages. The first time, this takes a minute or two.", flush=True)
    if not is_suitable(python) or subprocess.call([str(python), "-m", "pip", "--version"], stdout=subprocess.DEVNULL):
        venv.create(environment, with_pip=True, symlinks=os.name != "nt", clear=True)
    target = ".[" + extras + "]" if extras else "."
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    how = "--editable" if editable else "--only-binary=:all:"  # a manager's computer has no compiler
    done = subprocess.run([*pip, how, target], cwd=PROJECT, stderr=subprocess.PIPE, text=True, errors="replace")
    if done.returncode:
        sys.exit(f"{done.stderr[-2000:]}\nThe packages could not be installed. {advice_for(done.stderr)}")
    stamp.write_text(wanted)
    return python


def main(arguments: "list[str]") -> int:
    action, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if action == "suits":
        return int(bool(own_fault()))
    if own_fault() and not (action == "uninstall" and python_in(user_environment()).exists()):
        return hand_over(arguments)
    if action == "demo":
        return run(prepare(PROJECT / ".venv"), "-m", "mdr_xl", "demo", *rest)
    if action == "test":
        python = prepare(PROJECT / ".venv", "test")
        return subprocess.call([str(python), "-m", "pytest", "-n", "auto", "--dist", "loadfile", *rest], cwd=PROJECT)
    if action == "benchmark":
        return subprocess.call(
            [str(prepare(PROJECT / ".venv", "benchmark")), "-m", "tests.benchmarks", *rest], cwd=PROJECT
        )
    if action == "install":
        python = prepare(user_environment(), editable=False)
        return run(python, "-P", "-m", "mdr_xl", "addin", "install") or run(python, "-P", "-m", "mdr_xl", "doctor")
    if action == "uninstall":
        python = python_in(user_environment())
        if not python.exists():
            python = prepare(user_environment(), editable=False)
        status = run(python, "-P", "-m", "mdr_xl", "addin", "uninstall")
        if not status:
            shutil.rmtree(user_environment(), ignore_errors=True)
        return status
    print(__doc__)
    return 2


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Setting up failed: {error}. On Debian or Ubuntu, install the package python3-venv.")
