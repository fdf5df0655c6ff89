"""A file as statements. The content decides the format, never the file's name."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from billing.payments.bank.readers import camt, decoding, elixir, mapped, markup, own_xml, pekao, swift
from billing.payments.bank.readers.lines import Page
from common.tables import sheets, webpages
from common.text import Refusal, joined, printable, text
from customers.importing import File
from customers.uploads import archives

MOST_BYTES = 50 * 10**6
# Each takes far more memory than its bytes in the file.
MOST_LINES_OR_TAGS = 4 * 10**6
_TOO_LARGE = text("A statement may have up to {most} MB. Export fewer days.", most=MOST_BYTES // 10**6)
_SIGNATURES = (".xades", ".sig", ".p7s")
_ARCHIVES = (b"PK\x03\x04", b"PK\x05\x06", b"7z\xbc\xaf", b"Rar!", b"\x1f\x8b")


def read(path: Path) -> list[Page]:
    with unpacked(path) as files:
        wanted = statements_among(files)
        pages = [page for file in wanted for page in _named(file)]
    for page in pages[:1]:
        page.passed_over = [printable(file.name[-200:]) for file in files if file not in wanted]
    # An archive lists its files in any order, and a reversal or a gap is judged by what came before.
    return sorted(pages, key=_place_in_time) if len(files) > 1 else pages


@contextmanager
def unpacked(path: Path) -> Iterator[list[File]]:
    """The files in a ZIP by their names, or else the file itself without a name."""
    if path.stat().st_size > MOST_BYTES:
        raise Refusal(_TOO_LARGE)
    with path.open("rb") as opened:
        packed = opened.read(4).startswith(_ARCHIVES)
    if not packed or sheets.is_workbook(path):
        yield [File("", path)]
        return
    with TemporaryDirectory() as folder:
        files = archives.unpack([File(path.name, path)], Path(folder))
        if sum(file.path.stat().st_size for file in files) > MOST_BYTES:
            raise Refusal(_TOO_LARGE)
        yield sorted(files, key=lambda file: file.name)


def statements_among(files: list[File]) -> list[File]:
    """Banks pack printouts, signatures, and empty files for days without transfers, beside the statements."""

    def is_extra(file: File) -> bool:
        with file.path.open("rb") as opened:
            return opened.read(4) in (b"", b"%PDF") or file.name.lower().endswith(_SIGNATURES)

    return [file for file in files if not is_extra(file)] or files


def _named(file: File) -> list[Page]:
    name = printable(file.name[-200:])
    try:
        pages = _read(file.path)
    except Refusal as refusal:
        if not name:
            raise
        raise type(refusal)(*(joined([name, reason], ": ") for reason in refusal.reasons)) from None
    for page in pages:
        page.member = name
        page.disbelieve_own_account()
    return pages


def _place_in_time(page: Page) -> tuple[date, bool]:
    return min((line.day for line in page.lines), default=page.day or date.min), page.opening is None


def _read(path: Path) -> list[Page]:
    if sheets.is_workbook(path) or webpages.recognises(path):
        return mapped.read(path)
    data = path.read_bytes()
    if data.startswith(b"%PDF"):
        raise Refusal(text("A PDF cannot be read. Export the statement as MT940, camt.053 or CSV."))
    content = decoding.decoded(data)
    if max(map(content.count, "\r\n<")) > MOST_LINES_OR_TAGS:
        raise Refusal(text("The statement has too many rows. Export fewer days."))
    if content.lstrip().startswith("<"):
        root = markup.parsed(content)
        return own_xml.pages_of(root) or camt.pages_of(root)
    for reader in (swift, pekao, elixir):
        if reader.recognises(content):
            return list(reader.read(content))
    return mapped.read(path)
