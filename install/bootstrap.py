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
import shutil
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent


def user_environment(platform: str = sys.platform) -> Path:
    """The add-in's own Python, which outlives the folder that it was installed from."""
    if platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local") / "mdr_xl/python"
    return Path.home() / ("Library/Application Support" if platform == "darwin" else ".local/share") / "mdr_xl/python"


def python_in(environment: Path, platform: str = sys.platform) -> Path:
    return environment / ("Scripts/python.exe" if platform == "win32" else "bin/python")


def run(*command: object) -> int:
    return subprocess.call([str(each) for each in command])


def prepare(environment: Path, extras: str = "", editable: bool = True) -> Path:
    """Make the environment and install the project into it. A checkout's is redone only for new requirements."""
    python, stamp = python_in(environment), environment / ("installed-" + extras)
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)).hexdigest()
    if editable and python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return python
    print("Setting up Python packages. The first time, this takes a minute or two.", flush=True)
    if not python.exists() or subprocess.call([str(python), "-m", "pip", "--version"], stdout=subprocess.DEVNULL):
        venv.create(environment, with_pip=True, symlinks=os.name != "nt", clear=True)
    target = ".[" + extras + "]" if extras else "."
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call(pip + ["--editable"] * editable + [target], cwd=PROJECT):
        sys.exit("The packages could not be installed. Check the internet connection, close Excel, and try again.")
    stamp.write_text(wanted)
    return python


def main(arguments: "list[str]") -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("mdr_xl needs Python 3.11 or later. Install it from python.org, and try again.")
    action, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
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
