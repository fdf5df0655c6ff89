"""Limits on what is sent at once, and the files inside a ZIP."""

import errno
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from django.conf import settings

from common.tables import sheets
from common.text import Refusal, Text, joined, text
from customers.importing import File

MAX_BYTES = sheets.MAX_TEXT_BYTES
MAX_UNPACKED_BYTES = 2000 * 10**6
MAX_FILES = 5000
# Django refuses a request with more.
MAX_SENT = settings.DATA_UPLOAD_MAX_NUMBER_FILES or MAX_FILES
TOO_LARGE = text("At most {megabytes} MB can be read at once.", megabytes=MAX_BYTES // 10**6)
TOO_MANY_SENT = text("At most {most} files can be sent at once. Pack them into a ZIP.", most=MAX_SENT)
_JUNK = {"thumbs.db", "desktop.ini"}
_ENCRYPTED, _UTF8_NAMES = 0x1, 0x800
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
# `zipfile` unpacks the other methods in one piece, whatever size the member declares.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_FOREIGN = (b"7z\xbc\xaf", b"Rar!", b"\x1f\x8b")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)
_DAMAGED = text("The archive is damaged, or packed in a way that cannot be read.")


def unpack(files: list[File], folder: Path) -> list[File]:
    """The files, with each ZIP replaced by its members, which are written into `folder`."""
    if sum(file.path.stat().st_size for file in files) > MAX_BYTES:
        raise Refusal(TOO_LARGE)
    listed = [(file, _members(file) if _is_archive(file) else None) for file in files]
    if sum(len(members or [file]) for file, members in listed) > MAX_FILES:
        raise Refusal(text("At most {most} files can be read at once.", most=MAX_FILES))
    # `zipfile` never gives more than a member's declared size.
    if sum(member.file_size for _, members in listed for member in members or ()) > MAX_UNPACKED_BYTES:
        raise Refusal(
            text("Unpacked, the files are larger than {megabytes} MB.", megabytes=MAX_UNPACKED_BYTES // 10**6)
        )
    found: list[File] = []
    for number, (file, members) in enumerate(listed):
        found += _extract(file, members, folder / str(number)) if members else [file]
    for file in found:
        try:
            sheets.check_limits(file.path)
        except Refusal as refusal:
            raise _about(file.name, refusal.reasons[0]) from None
    return found


def _is_archive(file: File) -> bool:
    with file.path.open("rb") as opened:
        head = opened.read(4)
    if head.startswith(_FOREIGN):
        raise _about(file.name, text("Of archives, only ZIP can be read. Unpack this one first."))
    return head in _ZIP and not (zipfile.is_zipfile(file.path) and sheets.is_workbook(file.path))


def _members(file: File) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(file.path) as archive:
            members = [member for member in archive.infolist() if not _is_junk(member)]
    except _DAMAGE:
        raise _about(file.name, _DAMAGED) from None
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise _about(file.name, text("The archive is protected by a password. Unpack it first."))
    if any(member.compress_type not in _METHODS for member in members):
        raise _about(file.name, _DAMAGED)
    if not members:
        raise _about(file.name, text("The archive holds no files."))
    return members


def _is_junk(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename.replace("\\", "/"))
    hidden = "__MACOSX" in path.parts or path.name.startswith((".", "~$")) or path.name.lower() in _JUNK
    return hidden or member.filename.endswith(("/", "\\"))


def _extract(file: File, members: list[zipfile.ZipInfo], folder: Path) -> list[File]:
    folder.mkdir()
    # A member's name is only ever shown; it never becomes a path.
    found = [File(_name(member), folder / str(number)) for number, member in enumerate(members)]
    try:
        with zipfile.ZipFile(file.path) as archive:
            for member, target in zip(members, found, strict=True):
                with archive.open(member) as packed, target.path.open("wb") as plain:
                    shutil.copyfileobj(packed, plain)
    except _DAMAGE as error:
        # A damaged directory points before the file's start. Other errors of the system are not the archive's.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise _about(file.name, _DAMAGED) from None
    for target in found:
        if _is_archive(target):
            raise _about(file.name, text("It holds another archive, {name}. Unpack it first.", name=target.name))
    return found


def _name(member: zipfile.ZipInfo) -> str:
    if member.flag_bits & _UTF8_NAMES:
        return member.filename
    raw = member.filename.encode("cp437", "replace")
    try:
        return raw.decode()
    except UnicodeError:
        # Polish Windows names members in its DOS code page.
        return raw.decode("cp852")


def _about(name: str, cause: Text) -> Refusal:
    return Refusal(joined([name[-255:], cause], ": "))
