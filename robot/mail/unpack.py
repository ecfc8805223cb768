"""Finds the logs in a mail or an upload by their content, whatever they are called or wrapped in."""

import hashlib
import io
import logging
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from email.message import Message
from functools import cached_property

from tnefparse import TNEF

from robot.cabrillo.encoding import foreign_format
from robot.cabrillo.log import Log
from robot.cabrillo.reader import LogReader, header_call
from robot.cabrillo.sheet import MAX_LINES, Sheet, read_sheet, split_logs
from robot.mail import bodies, mime
from robot.mail.mime import OverLimit
from robot.problems import Problem, error, listed, warning

MAX_DEPTH = 12
MAX_UNPACKED_BYTES = 50_000_000
MAX_LOGS = 50
LIMITS = {
    "megabytes": mime.MAX_MAIL_BYTES // 10**6,
    "unpacked": MAX_UNPACKED_BYTES // 10**6,
    "parts": mime.MAX_PARTS,
    "depth": MAX_DEPTH,
    "logs": MAX_LOGS,
}
_TNEF = b"\x78\x9f\x3e\x22"
_PICTURES = ("JPEG", "PNG", "GIF")
_FORWARDED = re.compile(r"\s*(fwd?|pd|wg|tr)\b", re.I)
_FORWARD_MARK = re.compile(r"forwarded message|przekazan\w+ wiadomo|wiadomo\w+ przekazan", re.I)
_REPLIED = re.compile(r"\s*(re|odp|aw|sv|vs)\b", re.I)
_CLOUD = re.compile(
    r"https?://[\w.-]{0,60}(drive\.google|docs\.google|dropbox|1drv\.ms|onedrive|sharepoint|wetransfer|we\.tl|icloud|mega\.nz)"
)
logging.getLogger("tnef-decode").setLevel(logging.CRITICAL)
logging.getLogger("tnefparse").setLevel(logging.CRITICAL)


@dataclass
class Found:
    # None for a log pasted into the text.
    name: str | None
    data: bytes
    sheet: Sheet
    # About how it came, for its receipt.
    remarks: list[Problem] = field(default_factory=list)

    @cached_property
    def log(self) -> Log:
        return LogReader().read(self.sheet)

    @cached_property
    def moments(self) -> set[tuple[int, str]]:
        return {(qso.minute, qso.call) for qso in self.log.qsos}


def _same_log(copy: Found, original: Found) -> bool:
    """By the contacts, since one call may well send a log for each part or each round."""
    calls = header_call(copy.sheet), header_call(original.sheet)
    if all(calls) and calls[0] != calls[1]:
        return False
    minutes = [{minute for minute, _ in found.moments} for found in (copy, original)]
    same_call = copy.log.call in ("", original.log.call)
    return copy.data == original.data or (same_call and 2 * len(minutes[0] & minutes[1]) >= min(map(len, minutes)))


class Unpacker:
    def __init__(self) -> None:
        self.logs: list[Found] = []
        # Why something that may have been meant as a log is not one.
        self.obstacles: list[Problem] = []
        self.other_files: list[tuple[str, bytes]] = []
        # The names of documents and archives that may hide another log.
        self.unread: list[str] = []
        self.texts: list[str] = []
        self.digest = hashlib.sha256()
        self._parts = self._bytes = self._contacts = 0

    def open_mail(self, raw: bytes) -> None:
        try:
            self._message(mime.parse(raw), 0)
        except OverLimit as limit:
            self.digest.update(raw[-100_000:])
            self.refuse(str(limit))
        if not self.logs and any(_CLOUD.search(text) for text in self.texts):
            self.obstacles.append(error("cloud-link"))
        self._drop_copies()
        for found in self.logs[:1] if self.unread else ():
            found.remarks.append(warning("attachment-unread", names=listed(self.unread)))

    def open_file(self, name: str | None, data: bytes) -> None:
        try:
            self._file(name, data, 0)
        except OverLimit as limit:
            self.refuse(str(limit))
        self._drop_copies()

    def refuse(self, code: str) -> None:
        self.logs, self.obstacles = [], [error(code, None, **LIMITS)]

    def _drop_copies(self) -> None:
        """People send one log twice: attached and pasted, in two formats, or above its old version. The first wins."""

        def rank(found: Found) -> tuple[bool, ...]:
            spare = re.search(r"(\.(bak|old)|~)$", found.name or "", re.I)
            return (
                not (found.sheet.contacts or found.sheet.records),
                found.sheet.format != "cabrillo",
                found.name is None,
                bool(spare),
            )

        kept: list[Found] = []
        for found in sorted(self.logs, key=rank):
            original = next((other for other in kept if _same_log(found, other)), None)
            if not original:
                kept.append(found)
            elif found.moments - original.moments:
                original.remarks.append(warning("other-version", used=original.name or "–", unused=found.name or "–"))
        self.logs = [found for found in self.logs if any(found is other for other in kept)]

    def _spend(self, depth: int, size: int) -> None:
        self._parts += 1
        self._bytes += size
        if depth > MAX_DEPTH or self._parts > mime.MAX_PARTS:
            raise OverLimit("mail-too-complex")
        if self._bytes > MAX_UNPACKED_BYTES:
            raise OverLimit("mail-too-large")

    def _message(self, message: Message, depth: int) -> None:
        subject = mime.header(message, "Subject")
        is_reply = bool(_REPLIED.match(subject) or message.get("In-Reply-To"))
        self._part(message, depth, "forward" if _FORWARDED.match(subject) else "reply" if is_reply else "")

    def _part(self, part: Message, depth: int, kind: str) -> None:
        self._spend(depth, 0)
        children = [child for child in part.get_payload() if isinstance(child, Message)] if part.is_multipart() else []
        if part.get_content_maintype() == "message":
            encoding = mime.transfer_encoding(part)
            for child in children:
                if encoding == "base64" and not child.is_multipart():
                    self._inner_mail(mime.undo_transfer(mime.content(child), encoding), depth)
                else:
                    self._message(child, depth + 1)
        elif part.is_multipart():
            had = len(self.logs)
            for child in children:
                alternative = part.get_content_subtype() == "alternative" and child.get_content_maintype() == "text"
                if not (alternative and len(self.logs) > had):
                    self._part(child, depth + 1, kind)
        else:
            self._leaf(part, depth, kind)

    def _inner_mail(self, raw: bytes, depth: int) -> None:
        self._spend(depth, len(raw))
        self._message(mime.parse(raw), depth + 1)

    def _leaf(self, part: Message, depth: int, kind: str) -> None:
        data, name = mime.content(part), mime.file_name(part)
        self.digest.update(data.replace(b"\r\n", b"\n").strip())
        attached = name or mime.header(part, "Content-Disposition").lower().startswith("attachment")
        if attached or part.get_content_maintype() not in ("text", "multipart") or foreign_format(data):
            self._file(name or None, data, depth)
            return
        self._spend(depth, len(data))
        text = mime.as_text(data, mime.parameter(part, "charset")).replace("\r\n", "\n")
        if part.get_content_subtype() == "html":
            text = bodies.from_html(text)
        elif mime.parameter(part, "format").lower() == "flowed":
            text = bodies.unflow(text, mime.parameter(part, "delsp").lower() == "yes")
        self._body(text, kind)

    def _body(self, text: str, kind: str) -> None:
        self.texts.append(text[:200_000])
        had = len(self.logs)
        forwards = kind == "forward" or (not kind and _FORWARD_MARK.search(text))
        self._text(None, (bodies.unquoted(text) if forwards else bodies.own_words(text, kind == "reply")).encode())
        if (
            len(self.logs) == had
            and not forwards
            and re.search(r"^[> ]{0,20}QSO:", text, re.M)
            and re.search("START-OF-LOG", text)
        ):
            self.obstacles.append(error("quoted-log"))

    def _file(self, name: str | None, data: bytes, depth: int) -> None:
        self._spend(depth, len(data))
        kind, head = foreign_format(data), data[:2000]
        if kind == "ZIP":
            self._zip(name or "", data, depth)
        elif kind == "gzip":
            self._gzip(name or "", data, depth)
        elif data.startswith(_TNEF):
            self._winmail(data, depth)
        elif kind:
            self.other_files.append((name or "", data))
            self.unread += [name or kind] * (kind not in _PICTURES)
            if kind not in _PICTURES or len(data) > 100_000:  # a small picture is part of a signature
                self.obstacles.append(error("wrong-format", format=kind))
        elif (
            re.search(rb"^(MIME-Version|Received|Message-ID):", head, re.I | re.M)
            and re.match(rb"[\w-]+: |From ", head)
            and not head.upper().startswith(b"START")
        ):
            self._inner_mail(data, depth)
        elif re.match(rb"\s*<(!doctype|html)", head, re.I):
            self._text(name, bodies.from_html(mime.as_text(data, None)).encode())
        else:
            self._text(name, data, is_file=True)

    def _text(self, name: str | None, data: bytes, is_file: bool = False) -> None:
        for piece in split_logs(data):
            sheet = read_sheet(piece)
            contacts = len(sheet.contacts) + len(sheet.records)
            # A question that cites a line or two is not a log.
            if sheet.is_log and (
                is_file
                or contacts > 2
                or (contacts and (sheet.marked or "CALLSIGN" in sheet.headers))
                or (sheet.marked and sheet.header("CALLSIGN"))
            ):
                self.logs.append(Found(name, piece, sheet))
            elif is_file:
                self.other_files.append((name or "", piece))
                self.obstacles += sheet.problems
            self._contacts += contacts
            if len(self.logs) > MAX_LOGS or self._contacts > 2 * MAX_LINES:
                raise OverLimit("mail-too-complex")

    def _damaged(self, name: str) -> None:
        self.obstacles.append(error("archive-unreadable", name=name))
        self.unread.append(name)

    def _room(self) -> int:
        return MAX_UNPACKED_BYTES - self._bytes + 1

    def _zip(self, name: str, data: bytes, depth: int) -> None:
        if data.count(b"PK\x01\x02") > 2 * mime.MAX_PARTS:
            raise OverLimit("mail-too-complex")
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                for member in archive.infolist():
                    # Not is_dir(), which fails on an empty name.
                    if member.filename.endswith("/") or "__MACOSX" in member.filename:
                        continue
                    if member.file_size >= self._room():
                        raise OverLimit("mail-too-large")
                    # Only these two methods unpack in bounded steps.
                    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise NotImplementedError
                    with archive.open(member) as packed:
                        content = packed.read(self._room())
                    self._file(mime.readable(re.split(r"[/\\]", member.filename)[-1]), content, depth + 1)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError, OverflowError):
            self._damaged(name)

    def _gzip(self, name: str, data: bytes, depth: int) -> None:
        try:
            stream = zlib.decompressobj(wbits=31)
            content = stream.decompress(data, self._room())
        except zlib.error:
            self._damaged(name)
            return
        self._file(name.removesuffix(".gz"), content, depth + 1)

    def _winmail(self, data: bytes, depth: int) -> None:
        try:
            packed = TNEF(data, do_checksum=False)
            files = [(str(attachment.long_filename()), bytes(attachment.data)) for attachment in packed.attachments]
            body = packed.body
        except Exception:  # the library raises whatever its parser trips over
            self._damaged("winmail.dat")
            return
        for name, content in files:
            self._file(mime.readable(name.encode(errors="replace").decode()), content, depth + 1)
        if isinstance(body, str | bytes):
            self._body(mime.as_text(body if isinstance(body, bytes) else body.encode(errors="replace"), None), "")
