"""A real Windows CPython, with pywin32 and our dependencies' Windows wheels, under Debian's Wine. It has no Excel.

    python -m tests.windows.wine setup       once; needs wine, ld and micromamba
    python -m tests.windows.wine installer   run install-windows.bat and its twin, which takes minutes

It imports mdr_xl from this checkout.
"""

import hashlib
import os
import select
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOME = ROOT / ".tools/wine"
PREFIX, STAMP = HOME / "prefix", HOME / "made-for"
FOLDER, PYTHON = PREFIX / "drive_c/Python", r"C:\Python\python.exe"
SECONDS = 240
WINDOWS_WHEELS = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:"]
WINDOWS_ONLY = ["pywin32", "colorama"]  # pip reads markers as for this system, and would leave them out
# No prompts for Mono or Gecko, no menus, and no debugger. NumPy needs Microsoft's C runtime, which Python brings.
OVERRIDES = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b"


def environment(**more):
    inherited = {name: os.environ[name] for name in ("PATH", "HOME", "USER") if name in os.environ}
    wine = {"WINEPREFIX": str(PREFIX), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": OVERRIDES, "LC_ALL": "C.UTF-8"}
    python = {"WINEPATH": r"C:\Python;C:\Python\Library\bin", "OPENBLAS_NUM_THREADS": "1"}
    return inherited | wine | python | more


def on_windows(path):
    path = Path(path).absolute()
    return f"Z:{path}".replace("/", "\\")


def _wanted():
    return hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()


def is_set_up():
    return bool(shutil.which("wine")) and STAMP.exists() and STAMP.read_text() == _wanted()


def _quietly(*command, **more):
    nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.run(command, env=environment(**more), timeout=SECONDS, **nowhere)


@contextmanager
def running(**settings):
    """Wine's services never close the pipes of the process that starts them, so they are started first, with none."""
    PREFIX.mkdir(parents=True, exist_ok=True)
    _quietly("wineserver", "--persistent", **settings)
    try:
        _quietly("wineboot", **settings).check_returncode()
        yield
    finally:
        _quietly("wineserver", "--kill")
        _quietly("wineserver", "--wait")


@contextmanager
def desktop():
    """Wine's desktop is another such process. It starts when first asked for, and ends with its last user."""
    script = "import ctypes, sys; ctypes.windll.user32.GetDesktopWindow(); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with running(), subprocess.Popen(["wine", PYTHON, "-c", script], env=environment(), **pipes) as user:
        if not select.select([user.stdout], [], [], SECONDS)[0]:
            user.kill()
            raise TimeoutError("Wine's desktop did not start")
        yield


def run(*command, cwd=None, given="", seconds=SECONDS, **settings):
    """Gives the status and all that was printed. A child that outlives the command may hold the pipe, so it is read
    by another process, into a file."""
    with tempfile.TemporaryFile() as output:
        reader = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=output)
        pipes = {"input": given.encode(), "stdout": reader.stdin, "stderr": subprocess.STDOUT}
        try:
            done = subprocess.run(
                ["wine", *map(str, command)], cwd=cwd, env=environment(**settings), timeout=seconds, **pipes
            )
        finally:
            reader.stdin.close()
            deadline = time.monotonic() + 2
            while reader.poll() is None and time.monotonic() < deadline:
                time.sleep(0.02)
            reader.kill()
            reader.wait()
        output.seek(0)
        return done.returncode, output.read().decode("utf-8", "replace").replace("\r\n", "\n")


def python(*arguments, **options):
    return run(PYTHON, "-X", "utf8", *arguments, **options)


def _pip(*arguments):
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *map(str, arguments)]
    subprocess.run([*command, *WINDOWS_WHEELS, str(ROOT), *WINDOWS_ONLY], check=True, timeout=900)


def set_up():
    if is_set_up():
        return
    shutil.rmtree(HOME, ignore_errors=True)
    with running():
        _quietly("wine", "winecfg", "-v", "win10").check_returncode()
    source = [
        "--override-channels",
        "--channel",
        "conda-forge",
        "--platform",
        "win-64",
        "--root-prefix",
        HOME / "conda",
    ]
    subprocess.run(["micromamba", "create", "-qy", "-p", FOLDER, *source, "python=3.11"], check=True, timeout=900)
    for meant_for_linux in ("lib", "bin"):
        shutil.rmtree(FOLDER / meant_for_linux, ignore_errors=True)
    _pip("install", "--no-compile", "--upgrade", "--target", packages := FOLDER / "Lib/site-packages")
    shutil.rmtree(packages / "mdr_xl")
    (packages / "checkout.pth").write_text(on_windows(ROOT))
    for library in packages.glob("xlwings*.dll"):  # where pip on Windows puts them
        shutil.move(library, FOLDER)
    _add_random_numbers()
    STAMP.write_text(_wanted())


def _add_random_numbers():
    """Clarabel asks for ProcessPrng, which Wine 8 lacks. An older function does the same."""
    (exports := HOME / "random.def").write_text("EXPORTS ProcessPrng = advapi32.SystemFunction036\n")
    library = PREFIX / "drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        subprocess.run(["ld", "-m", "i386pep", "--shared", "-e", "0", "-o", library, exports], check=True)


def try_installer():
    """From an awkward folder, as a double click runs it, and with the wheels fetched beforehand."""
    with tempfile.TemporaryDirectory() as name, desktop():
        scratch = Path(name)
        _pip("download", "--dest", wheels := scratch / "wheels", "hatchling")
        project = scratch / "Zoë's mdr_xl (1)"
        for each in ("mdr_xl", "install"):
            shutil.copytree(ROOT / each, project / each)
        for each in ("pyproject.toml", "README.md"):
            shutil.copy(ROOT / each, project)
        settings = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": on_windows(wheels), "cwd": project / "install"}
        for script, ending in (("install", "ok   Trial solve"), ("uninstall", "Uninstalled.")):
            said = run("cmd", "/c", f"{script}-windows.bat", given="\n", seconds=1200, **settings)[1]
            print(said)
            if ending not in said or "FAIL" in said:
                sys.exit(f"{script}-windows.bat failed")
        if left := list(PREFIX.glob("drive_c/users/*/AppData/*/mdr_xl/python")):
            sys.exit(f"left behind: {left}")


if __name__ == "__main__":
    {"setup": set_up, "installer": try_installer}[sys.argv[1]]()
