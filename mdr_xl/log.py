"""Where a traceback goes, so that no user has to see one."""

import os
import tempfile
import time
import traceback
from pathlib import Path

from mdr_xl import __version__
from mdr_xl.errors import NO_MEMORY

LARGEST = 2**20


def home() -> Path:
    """The user's own folder for the log, and on Windows for the add-in's configuration."""
    return Path(os.environ.get("MDR_XL_HOME") or Path.home() / ".mdr_xl")


def logged(error: BaseException) -> str:
    """Log an unexpected error, and give the sentence to show in its place."""
    if isinstance(error, MemoryError):
        return NO_MEMORY
    entry = f"{time.strftime('%Y-%m-%d %H:%M:%S')} mdr_xl {__version__}\n{''.join(traceback.format_exception(error))}\n"
    start = f"Something unexpected went wrong ({type(error).__name__})."
    for folder in (home(), Path(tempfile.gettempdir())):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path = folder / "mdr_xl.log"
            mode = "w" if path.exists() and path.stat().st_size > LARGEST else "a"
            with open(path, mode, encoding="utf-8", errors="replace") as file:
                file.write(entry)
            return f"{start} The details are in {path}."
        except OSError:
            continue
    return f"{start} No log could be written."
