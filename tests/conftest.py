import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mdr_xl.hosts.pdf import find_libreoffice

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def lacking(what):
    """Skip for a missing tool, except in CI, which must have them all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(autouse=True)
def own_log(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MDR_XL_HOME", str(tmp_path_factory.getbasetemp() / "log"))


@pytest.fixture(scope="session")
def samples():
    """A folder with Excel-saved files in workbooks/ and real sales in history/. They are not ours to ship."""
    folder = os.environ.get("MDR_XL_SAMPLES")
    return Path(folder) if folder else pytest.skip("MDR_XL_SAMPLES is not set")


@pytest.fixture(scope="session")
def libreoffice():
    return find_libreoffice() or lacking("LibreOffice")


@pytest.fixture(scope="session")
def schema_errors():
    """A function from a file to what the Open XML SDK finds wrong in it."""
    import json

    program = os.environ.get("MDR_XL_VALIDATOR") or shutil.which("ooxml-validator") or lacking("ooxml-validator")

    def errors(path):
        report = json.loads(subprocess.run([program, str(path)], capture_output=True, text=True).stdout)
        return {(error["path"], error["description"]) for error in report["errors"]}

    return errors


@pytest.fixture(scope="session")
def office(libreoffice, tmp_path_factory):
    """A running LibreOffice Calc behind an xlwings engine."""
    sys.path.append("/usr/lib/python3/dist-packages")
    try:
        import uno  # noqa: F401
    except ImportError:
        lacking("python3-uno")
    finally:
        sys.path.pop()
    from tests.calc import Office

    running = Office(libreoffice, tmp_path_factory.mktemp("office"))
    yield running
    running.stop()


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run mdr-xl in this process, in a scratch folder. Gives (status, standard output, standard error)."""
    from mdr_xl.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mdr-xl", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run
