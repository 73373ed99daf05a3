"""A workbook as PDF, through LibreOffice where it is installed."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from mdr_xl.errors import MdrError

SECONDS, LONGEST_MESSAGE = 300, 500


def find_libreoffice() -> str | None:
    usual = [
        Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice/program/soffice.exe"),
        Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"),
    ]
    return (
        shutil.which("soffice")
        or shutil.which("libreoffice")
        or next((str(path) for path in usual if path.is_file()), None)
    )


def to_pdf(workbook: bytes, suffix: str = ".xlsx") -> bytes:
    if not (program := find_libreoffice()):
        raise MdrError(
            "A PDF needs LibreOffice, which is not installed. Install it, or save the report as PDF from Excel."
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (source := folder / f"report{suffix}").write_bytes(workbook)
        # A profile of its own, since a running LibreOffice would otherwise swallow the request.
        command = [
            program,
            f"-env:UserInstallation={(folder / 'profile').as_uri()}",
            "--headless",
            "--convert-to",
            "pdf",
            "--outdir",
            name,
            str(source),
        ]
        try:
            done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=SECONDS)
        except subprocess.TimeoutExpired:
            raise _failure(f"It had not finished after {SECONDS} seconds.") from None
        except OSError as error:
            raise _failure(f"It did not start ({error.strerror}).") from None
        if not (made := source.with_suffix(".pdf")).is_file():
            said = " ".join((done.stdout + done.stderr).split())[-LONGEST_MESSAGE:]
            raise _failure(f'It said: "{said}".' if said else f"It ended with status {done.returncode}.")
        return made.read_bytes()


def _failure(why: str) -> MdrError:
    return MdrError(f"LibreOffice could not make the PDF. {why} Open the report and save it as PDF from there.")
