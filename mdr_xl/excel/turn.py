"""One button at a time has Excel, and leaves its settings as it found them.

On macOS a press returns at once, so a second can come while the first runs.
"""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import filelock

from mdr_xl.errors import MdrError
from mdr_xl.hosts.files import make_folder
from mdr_xl.log import home

QUIET = {"screen_updating": False, "enable_events": False, "calculation": "manual"}


@contextmanager
def undisturbed(app: Any) -> Iterator[None]:
    """Stop Excel redrawing, recalculating and raising events, and put each setting back whatever happens."""
    make_folder(folder := home() / "running")
    record = folder / f"{app.pid}.json"
    with ExitStack() as restore:
        try:
            restore.enter_context(filelock.FileLock(record.with_suffix(".lock"), timeout=0))
        except filelock.Timeout:
            raise MdrError("MDR is still working on the last button. Wait for it to finish.") from None
        usual = _usual_settings(app, record)
        record.write_text(json.dumps(usual))
        restore.callback(record.unlink, missing_ok=True)
        restore.callback(setattr, app, "status_bar", False)
        for setting, value in QUIET.items():
            restore.callback(setattr, app, setting, usual[setting])
            setattr(app, setting, value)
        app.calculate()  # in manual mode the inputs may be stale
        yield


def _usual_settings(app: Any, record: Path) -> dict[str, Any]:
    """A run that was killed has left Excel quiet, and its record says how it was before."""
    now = {setting: getattr(app, setting) for setting in QUIET}
    try:
        before = json.loads(record.read_text())
        return {setting: before[setting] if value == QUIET[setting] else value for setting, value in now.items()}
    except (OSError, ValueError, LookupError, TypeError):
        return now
