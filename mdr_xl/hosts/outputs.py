"""Workbooks that a command writes. One that is already there is replaced only if it is as we left it.

We seal an output in the time stamps of its zip, which no spreadsheet reads: they follow from its parts' checksums and
from the input's name. Whatever saves it again, or changes a part, breaks the seal.
"""

import hashlib
import time
from itertools import chain, count
from pathlib import Path

from mdr_xl.errors import InputError
from mdr_xl.hosts.files import read_bytes, write_atomically
from mdr_xl.hosts.xlsx.package import MOST_UNPACKED, Package
from mdr_xl.hosts.xlsx.zipping import Moment


def _contents(package: Package) -> list[tuple[str, int, int]]:
    return [(entry.filename, entry.CRC, entry.file_size) for entry in package.zip.infolist()]


def _seal(package: Package, origin: str) -> Moment:
    digest = hashlib.sha256(ascii((_contents(package), origin.casefold())).encode()).digest()
    year, month, day, hour, minute, second = digest[:6]
    return 1981 + year % 32, 1 + month % 12, 1 + day % 28, hour % 24, minute % 60, 2 * (second % 30)


def _is_replaceable(path: Path, new: Package, origin: str) -> bool:
    try:
        if not (data := read_bytes(path, MOST_UNPACKED)):
            return True
        old = Package(data)
    except InputError:
        return False
    is_sealed = {entry.date_time for entry in old.zip.infolist()} == {_seal(old, origin)}
    return is_sealed or _contents(old) == _contents(new)


def is_free(path: Path, data: bytes) -> bool:
    """Whether `data` can go there with nothing moved out of its way."""
    return not path.exists() or _is_replaceable(path, Package(data), "")


def _keeping_place(path: Path) -> Path:
    day = time.strftime("%Y-%m-%d")
    marks = chain([day], (f"{day}, {number}" for number in count(2)))
    names = (f"{path.stem} (kept {mark}){path.suffix}" for mark in marks)
    return next(each for each in map(path.with_name, names) if not each.exists())


def write_output(path: Path, data: bytes, origin: str = "", known: bool = False) -> list[str]:
    """Gives a sentence if another file had to be kept.

    `origin` is the input's name, where the output's was made from it. `known` vouches for the file that is there.
    """
    package = Package(data)
    sealed = package.to_bytes(_seal(package, origin))
    if known or not path.is_file() or _is_replaceable(path, package, origin):
        write_atomically(path, sealed)
        return []
    kept = _keeping_place(path.resolve())
    write_atomically(path, sealed, keep_as=kept)
    return [f'{path.name} was there already, and may hold work of yours. It is kept as "{kept.name}".']
