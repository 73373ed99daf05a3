"""Reading files with plain errors, and writing them so that a failure leaves the old file whole and no litter."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from mdr_xl.errors import InputError, MdrError

ADVICE = {errno.ENOSPC: "The disk is full: free some space.", errno.ENOENT: "Its folder does not exist."}
USUAL_ADVICE = "Close it if it is open in Excel, or write to another folder."


def read_bytes(path: Path, largest: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        if not path.is_file():
            raise InputError(f"There is no file {path}. Check its name and folder.")
        if path.stat().st_size > largest:
            raise InputError(f"{path.name} is larger than the limit of {largest / 2**20:,.0f} MiB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def _require_closed(path: Path) -> None:
    """Off Windows an open workbook can be replaced, and would then be saved over the plan. Its lock file tells."""
    for program, lock in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if os.path.exists(path) and os.path.exists(path.with_name(lock)):
            raise MdrError(
                f"{path.name} is open in {program}. Close it (or delete a leftover {lock}), or write to another name."
            )


def _require_writable(path: Path) -> None:
    if path.exists() and (not path.is_file() or not os.access(path, os.W_OK)):
        state = "read-only" if path.is_file() else "not a file"
        raise MdrError(f"{path} is {state}, and was left as it is. Write to another name.")


def _remove_leftovers(folder: Path, prefix: str) -> None:
    """Those of a run that was killed."""
    for stale in [each for each in folder.iterdir() if each.name.startswith(prefix) and each.suffix == ".tmp"]:
        with suppress(OSError):
            stale.unlink()


def _write_named(data: bytes, temporary: Path) -> None:
    with open(temporary, "xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _write_unnamed(data: bytes, temporary: Path) -> bool:
    """On Linux a file can be written before it has a name, so that even a kill leaves nothing behind."""
    try:
        descriptor = os.open(temporary.parent, getattr(os, "O_TMPFILE") | os.O_WRONLY, 0o666)  # noqa: B009
    except (AttributeError, OSError):
        return False
    with open(descriptor, "wb") as file:
        file.write(data)
        file.flush()
        os.fsync(descriptor)
        try:
            folder = os.open(temporary.parent, os.O_RDONLY)
            try:
                os.link(f"/proc/self/fd/{descriptor}", temporary.name, dst_dir_fd=folder)
            finally:
                os.close(folder)
        except OSError:
            return False
    return True


def write_atomically(path: Path, data: bytes, *, expected: bytes | None = None, keep_as: Path | None = None) -> None:
    """The file that is there must still hold what is `expected`, and is moved to `keep_as`."""
    path = Path(os.path.realpath(path))
    _require_closed(path)
    prefix = f".{path.name[:100]}.mdr-"
    temporary = path.with_name(f"{prefix}{secrets.token_hex(4)}.tmp")
    try:
        _require_writable(path)
        if not _write_unnamed(data, temporary):
            _remove_leftovers(path.parent, prefix)
            _write_named(data, temporary)
        if path.exists():
            shutil.copymode(path, temporary)
        if expected is not None and path.exists() and path.read_bytes() != expected:
            raise MdrError(f"{path.name} was saved while it was being solved, and is left as it is. Solve it again.")
        _put_in_place(temporary, path, keep_as)
    except OSError as error:
        advice = ADVICE.get(error.errno or 0, USUAL_ADVICE)
        raise MdrError(f"{path} could not be written ({error.strerror}), and nothing was changed. {advice}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _put_in_place(temporary: Path, path: Path, keep_as: Path | None) -> None:
    if keep_as:
        os.rename(path, keep_as)
    try:
        os.replace(temporary, path)
    except OSError:
        if keep_as:
            os.rename(keep_as, path)
        raise


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MdrError(f"The folder {path} could not be made ({error.strerror}). Choose another.") from None
