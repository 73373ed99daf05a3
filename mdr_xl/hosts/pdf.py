"""A workbook as PDF, through LibreOffice where it is installed."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from mdr_xl.errors import MdrError

SECONDS = 300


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
            subprocess.run(command, capture_output=True, timeout=SECONDS, check=False)
            return source.with_suffix(".pdf").read_bytes()
        except (OSError, subprocess.TimeoutExpired):
            raise MdrError(
                "LibreOffice could not make the PDF. Open the report and save it as PDF from there."
            ) from None
