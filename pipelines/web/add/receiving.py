"""Takes the upload form as it streams in, so that no file goes past its limit, or anywhere but the upload's folder."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect

from pipelines.read import limits
from pipelines.read.names import folded, is_clutter, portable_name
from pipelines.web.words import Words
from pipelines.web.work.uploads import Upload
from pipelines.workspace import CORRECTIONS, PIN, RECIPE, VOCABULARY, Edition, is_good_name
from schemas.errors import GearcatError

FIELDS = ("catalogue", "edition")
# In bytes. File systems allow a name 255, and a copy in progress or a replaced file adds to it.
LONGEST_NAME, LONGEST_FIELD = 220, 1000


@dataclass
class Received:
    """Its `on_` methods are the parser's callbacks."""

    upload: Upload
    t: Words
    typed: dict[str, bytes] = field(default_factory=lambda: dict.fromkeys(FIELDS, b""))
    names: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # of the files
    is_whole: bool = False
    _headers: bytes = b""
    _field: str | None = None
    _file: BinaryIO | None = None

    def text(self, name: str) -> str:
        return self.typed[name].decode(errors="replace").strip()

    @property
    def edition(self) -> Edition:
        return Edition(self.upload.workspace, *map(self.text, FIELDS))

    def errors(self) -> dict[str, str]:
        """By field."""
        errors = {name: error for name, error in self._errors() if error}
        try:
            if not errors.keys() & FIELDS:
                self.edition.require_usable_name()
        except GearcatError as error:
            errors["catalogue" if str(error).startswith(repr(self.text("catalogue"))) else "edition"] = self.t.say(
                str(error)
            )
        return errors

    def _errors(self) -> Iterator[tuple[str, str]]:
        yield "files", " ".join(self.faults[:3]) if self.names else self.t("upload.no_file")
        for name, text in ((name, self.text(name)) for name in FIELDS):
            is_usable = is_good_name(text) and not is_clutter(text) and len(text.encode()) <= LONGEST_NAME
            is_usable &= text.casefold() not in (RECIPE, CORRECTIONS, PIN, VOCABULARY)
            yield name, "" if is_usable else self.t("upload.bad_name" if text else f"upload.no_{name}")

    def on_header_data(self, data: bytes, start: int, end: int) -> None:
        self._headers += data[start:end]

    def on_header_end(self) -> None:
        self._headers += b"\n"

    def on_headers_finished(self) -> None:
        found, self._headers = re.search(rb"(?im)^content-disposition(.*)", self._headers), b""
        options = parse_options_header(found[1] if found else b"")[1]
        name = options.get(b"name", b"").decode(errors="replace")
        self._field = name if name in FIELDS else None
        if name == "files" and options.get(b"filename"):
            self._open(re.split(r"[/\\]", options[b"filename"].decode(errors="replace"))[-1].strip())

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        if self._field:
            self.typed[self._field] = (self.typed[self._field] + data[start:end])[:LONGEST_FIELD]
        elif self._file and self._file.tell() + end - start > limits.FILE_BYTES:
            self.faults.append(self.t("upload.too_large", name=self.names[-1], megabytes=limits.FILE_BYTES // 2**20))
            self.on_part_end()
        elif self._file:
            self._file.write(data[start:end])

    def on_part_end(self) -> None:
        if self._file:
            self._file.close()
        self._field = self._file = None

    def on_end(self) -> None:
        self.is_whole = True

    def _open(self, name: str) -> None:
        if len(self.names) >= limits.ARCHIVED_FILES:
            raise GearcatError(self.t("upload.too_many", count=limits.ARCHIVED_FILES))
        if not name or is_clutter(name) or re.search(r"[\x00-\x1f\x7f]", name) or len(name.encode()) > LONGEST_NAME:
            self.faults.append(self.t("upload.bad_file_name", name=name))
        elif folded(portable_name(name)) in (folded(portable_name(other)) for other in self.names):
            self.faults.append(self.t("upload.twice", name=name))
        elif not self.faults:  # else none will be kept
            self._file = (self.upload.folder / portable_name(name)).open("xb")
        self.names.append(name)


async def receive(request: Request, upload: Upload, t: Words) -> Received:
    """It reads on after a fault: a browser shows no answer that comes before it has sent all."""
    received = Received(upload, t)
    boundary = parse_options_header(request.headers.get("content-type"))[1].get(b"boundary", b"")
    try:
        parser = MultipartParser(
            boundary,
            {
                "on_header_field": received.on_header_data,
                "on_header_value": received.on_header_data,
                "on_header_end": received.on_header_end,
                "on_headers_finished": received.on_headers_finished,
                "on_part_data": received.on_part_data,
                "on_part_end": received.on_part_end,
                "on_end": received.on_end,
            },
        )
        async for chunk in request.stream():
            await run_in_threadpool(parser.write, chunk)
    except (FormParserError, ClientDisconnect) as error:
        raise GearcatError(t("upload.cut_off")) from error
    finally:
        received.on_part_end()
    if not received.is_whole:
        raise GearcatError(t("upload.cut_off"))
    return received
