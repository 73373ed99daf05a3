"""A zip from parts that are already compressed. The standard library cannot copy one without compressing it again."""

import io
import struct
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

Moment = tuple[int, int, int, int, int, int]  # year to second
LARGE_PART = 2**18  # bytes
FILE_HEADER, DIRECTORY_HEADER, DIRECTORY_END = b"PK\x03\x04", b"PK\x01\x02", b"PK\x05\x06"
FILE_HEADER_SIZE = 30  # without the name and the extra field
VERSION, UTF8_NAME = 20, 0x800


@dataclass(frozen=True)
class PackedPart:
    name: str
    stored: bytes
    method: int
    checksum: int
    size: int  # unpacked


def packed(name: str, data: bytes) -> PackedPart:
    stored = zlib.compress(data, 1 if len(data) > LARGE_PART else 6, wbits=-15)
    return PackedPart(name, stored, zipfile.ZIP_DEFLATED, zlib.crc32(data), len(data))


def copied(entry: zipfile.ZipInfo, archive: bytes) -> PackedPart:
    signature, name, extra = struct.unpack_from("<4s22xHH", archive, entry.header_offset)
    start = entry.header_offset + FILE_HEADER_SIZE + name + extra
    end = start + entry.compress_size
    if signature != FILE_HEADER or end > len(archive):
        raise ValueError(f"{entry.filename} is cut off")
    return PackedPart(entry.filename, archive[start:end], entry.compress_type, entry.CRC, entry.file_size)


def zip_of(parts: Sequence[PackedPart], moment: Moment) -> bytes:
    """Every part is stamped with `moment`."""
    year, month, day, hour, minute, second = moment
    stamp = hour << 11 | minute << 5 | second // 2, (year - 1980) << 9 | month << 5 | day
    body, directory = io.BytesIO(), []
    for part in parts:
        name, flags = part.name.encode(), 0 if part.name.isascii() else UTF8_NAME
        sizes = len(part.stored), part.size, len(name), 0
        fields = struct.pack("<5H3I2H", VERSION, flags, part.method, *stamp, part.checksum, *sizes)
        place = struct.pack("<3H2I", 0, 0, 0, 0, body.tell())
        directory.append(DIRECTORY_HEADER + struct.pack("<H", VERSION) + fields + place + name)
        body.writelines([FILE_HEADER, fields, name, part.stored])
    listing = b"".join(directory)
    end = struct.pack("<4H2IH", 0, 0, len(parts), len(parts), len(listing), body.tell(), 0)
    body.writelines([listing, DIRECTORY_END, end])
    return body.getvalue()
