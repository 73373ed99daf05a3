"""A workbook's zip of parts. Parts that are not replaced are copied as they are, still compressed."""

import io
import posixpath
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from typing import IO, Any
from urllib.parse import unquote

from lxml import etree

from mdr_xl.errors import InputError
from mdr_xl.hosts.xlsx.zipping import DIRECTORY_HEADER, LARGE_PART, Moment, PackedPart, copied, packed, zip_of

MOST_UNPACKED, LARGEST_TREE, MOST_PARTS = 2**30, 24 * 2**20, 30_000
MOST_NODES = 2_000_000  # a parsed tag or attribute takes up to 200 bytes
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
OFFICE = "application/vnd.openxmlformats-officedocument"
LINKS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
TYPES = "[Content_Types].xml"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SAVE_AGAIN = "Open it in Excel or LibreOffice and save it as an Excel Workbook (.xlsx)."
SAFE: dict[str, Any] = {"resolve_entities": False, "no_network": True, "remove_comments": False}
NO_MOMENT = (1980, 1, 1, 0, 0, 0)  # a part's time stamp as Excel writes it

Element = Any


def tag(name: str) -> str:
    return f"{{{MAIN}}}{name}"


def nodes_in(xml: bytes) -> int:
    return xml.count(b"<") + xml.count(b"=")


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _why_not_a_zip(data: bytes) -> str:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            return (
                "is encrypted with a password. Remove it in Excel (File > Info > Protect Workbook), or use the Solve "
                "button there."
            )
        return f"is an old .xls workbook, or is encrypted with a password. {SAVE_AGAIN}"
    if data.startswith(b"PK"):
        return "is cut off or damaged. Copy or save it again."
    return "is empty. Save the workbook again." if not data else f"is not an Excel workbook. {SAVE_AGAIN}"


class Package:
    def __init__(self, data: bytes, name: str = "The file") -> None:
        self.data, self.name = data, name
        self.changed: dict[str, bytes | None] = {}
        self.trees: dict[str, Element] = {}
        self.edited: set[str] = set()
        self._packing: dict[str, Future[PackedPart]] = {}
        if not zipfile.is_zipfile(io.BytesIO(data)) or not data.startswith(b"PK"):
            raise InputError(f"{name} {_why_not_a_zip(data)}")
        if data.count(DIRECTORY_HEADER) > MOST_PARTS:
            raise InputError(f"{name} has more than the limit of {MOST_PARTS:,} parts.")
        with self.guarded():
            self.zip = zipfile.ZipFile(io.BytesIO(data))
        self.entries = {entry.filename.replace("\\", "/").lower(): entry for entry in self.zip.infolist()}
        if sum(entry.file_size for entry in self.zip.infolist()) > MOST_UNPACKED:
            raise InputError(
                f"{name} unpacks to more than the limit of 1 GiB. Move the plan's sheets to a workbook of their own."
            )
        if any(entry.flag_bits & 1 for entry in self.entries.values()):
            raise InputError(f"{name} is encrypted. Remove its password.")
        if "mimetype" in self.entries:
            raise InputError(f"{name} is an OpenDocument (.ods) file. {SAVE_AGAIN}")

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Whatever goes wrong while taking a file apart, the file is at fault."""
        try:
            yield
        except (
            zipfile.BadZipFile, zlib.error, etree.LxmlError, EOFError, NotImplementedError, OSError, struct.error,
            ValueError, LookupError, TypeError, AttributeError, OverflowError,
        ) as error:  # fmt: skip
            if getattr(error, "code", None) == etree.ErrorTypes.ERR_NO_MEMORY:
                raise MemoryError from None
            raise InputError(f"{self.name} is damaged ({str(error)[:120]}). {SAVE_AGAIN}") from error

    def has(self, part: str) -> bool:
        return self.changed[part] is not None if part in self.changed else part.lower() in self.entries

    def size(self, part: str) -> int:
        return len(self.changed.get(part) or b"") or self.entries[part.lower()].file_size

    def open(self, part: str) -> IO[bytes]:
        if (data := self.changed.get(part)) is not None:
            return io.BytesIO(data)
        stream = self.zip.open(self.entries[part.lower()])
        if b"<!DOCTYPE" in stream.read(65536).replace(b"\0", b""):
            raise InputError(
                f"{self.name} declares XML entities (a DOCTYPE in {part}), which no spreadsheet does. {SAVE_AGAIN}"
            )
        return self.zip.open(self.entries[part.lower()])

    def tree(self, part: str) -> Element:
        if part not in self.trees:
            with self.guarded():
                xml = self.open(part).read(LARGEST_TREE + 1)
                if len(xml) > LARGEST_TREE or nodes_in(xml) > MOST_NODES:
                    raise InputError(
                        f"{self.name} has a part, {part}, past the limit of {LARGEST_TREE // 2**20} MiB or "
                        f"{MOST_NODES:,} tags and attributes. Copy the sheets that you need to a new workbook."
                    )
                self.trees[part] = etree.fromstring(xml, etree.XMLParser(**SAFE))
                if self.trees[part].getroottree().docinfo.doctype:
                    raise ValueError("it declares XML entities")
        return self.trees[part]

    def edit(self, part: str) -> Element:
        """A part's tree, which will be written back."""
        self.edited.add(part)
        return self.tree(part)

    def put(self, part: str, data: bytes | str | None, content_type: str | None = None) -> None:
        """Add or replace a part, or with None remove it."""
        self.changed[part] = data.encode() if isinstance(data, str) else data
        self.trees.pop(part, None)
        self._packing.pop(part, None)
        if len(content := self.changed[part] or b"") > LARGE_PART:  # on the other core, while the next is written
            worker = ThreadPoolExecutor(1)
            self._packing[part] = worker.submit(packed, part, content)
            worker.shutdown(wait=False)
        self.edited.discard(part)
        listed = [each for each in self.tree(TYPES) if each.get("PartName", "").lower() == f"/{part.lower()}"]
        if data is None and listed:
            self.edit(TYPES).remove(listed[0])
        elif content_type and not listed:
            types = self.edit(TYPES)
            etree.SubElement(
                types, f"{{{etree.QName(types).namespace}}}Override", PartName=f"/{part}", ContentType=content_type
            )

    def free_name(self, pattern: str) -> str:
        """A link that dangles keeps its target's name, or it would come to lead to our part."""
        names = map(pattern.format, count(1))
        return next(name for name in names if not self.has(name) and name.lower() not in self._dangling)

    @cached_property
    def _dangling(self) -> set[str]:
        """The parts that the file as it came refers to, or has links from, and lacks."""
        original, mentioned = Package(self.data, self.name), set()
        for name in self.entries:
            if links := re.fullmatch(r"(.*)_rels/([^/]*)\.rels", name):
                source = links[1] + links[2]
                mentioned |= {source, *(target.lower() for target in original.related(source).values())}
        return mentioned - set(self.entries)

    def related(self, part: str, kind: str = "") -> dict[str, str]:
        """By relationship id, the parts of one kind (such as "worksheet") that a part refers to."""
        found = {}
        for each in self.tree(relationships_part(part)) if self.has(relationships_part(part)) else ():
            is_of_kind = not kind or each.get("Type", "").endswith(f"/{kind}")
            if is_of_kind and each.get("Target") and each.get("TargetMode") != "External":
                path = posixpath.join("/", posixpath.dirname(part), each.get("Target").replace("\\", "/"))
                target = posixpath.normpath(path).lstrip("/")
                found[each.get("Id")] = target if self.has(target) else unquote(target)
        return found

    def relate(self, part: str, target: str, kind: str, family: str = RELATIONSHIP) -> str:
        if not self.has(name := relationships_part(part)):
            by_default = any(each.get("Extension", "").lower() == "rels" for each in self.tree(TYPES))
            self.put(name, f'{DECLARATION}<Relationships xmlns="{RELATIONSHIPS}"/>', None if by_default else LINKS_TYPE)
        tree = self.edit(name)
        taken = {each.get("Id") for each in tree}
        if part in self.trees:  # what it refers to and lacks must not become our part
            taken |= set(self.trees[part].xpath("//@r:id", namespaces={"r": RELATIONSHIP}))
        identifier = next(each for each in map("rId{}".format, count(1)) if each not in taken)
        relative = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}")
        etree.SubElement(
            tree, f"{{{RELATIONSHIPS}}}Relationship", Id=identifier, Type=f"{family}/{kind}", Target=relative
        )
        return identifier

    def unrelate(self, part: str, identifier: str) -> None:
        """Remove a relationship and the part that it leads to."""
        self.put(self.related(part)[identifier], None)
        tree = self.edit(relationships_part(part))
        tree.remove(next(each for each in tree if each.get("Id") == identifier))

    def to_bytes(self, moment: Moment = NO_MOMENT) -> bytes:
        """The zip, the same for the same content."""
        for part in self.edited:
            self.changed[part] = etree.tostring(
                self.trees[part].getroottree(), xml_declaration=True, encoding="UTF-8", standalone=True
            )
        changed, parts = {part.lower(): part for part in self.changed}, []
        for key in dict.fromkeys([*self.entries, *changed]):
            if key not in changed:
                with self.guarded():
                    parts.append(copied(self.entries[key], self.data))
            elif (data := self.changed[part := changed[key]]) is not None:
                is_packed = part in self._packing and part not in self.edited
                parts.append(self._packing[part].result() if is_packed else packed(part, data))
        return zip_of(parts, moment)
