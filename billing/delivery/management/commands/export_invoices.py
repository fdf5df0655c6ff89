import json
from datetime import date
from pathlib import Path
from typing import IO, Any, cast

from django.core.management.base import CommandParser
from django.db.models import QuerySet

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.invoices import exports
from billing.invoices.models import Document
from common import commands, files
from common.text import Refusal, Text, text
from common.work import batched


class Command(commands.Command):
    help = "Writes out issued invoices: json and csv to standard output, xlsx as one file, pdf and ksef as a file each."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--format", required=True, choices=["json", "csv", "xlsx", "pdf", "ksef"])
        parser.add_argument("--month", type=commands.month_argument, metavar="YYYY-MM", help="the month billed")
        parser.add_argument("--out", type=Path, metavar="DIR", help="for xlsx, pdf and ksef; this folder, unless given")

    def handle(self, *, format: str, month: date | None, out: Path | str | None, **_: Any) -> None:
        documents = exports.issued(month)
        if format == "json":
            self._json(documents)
        elif format == "csv":
            exports.write_csv(documents, cast(IO[str], self.stdout))
        else:
            folder = Path(out or ".")
            folder.mkdir(parents=True, exist_ok=True)
            if format == "pdf":
                self._pdfs(documents, folder)
            elif format == "ksef":
                self._einvoices(documents, folder)
            else:
                self._xlsx(documents, folder / (f"invoices-{month:%Y-%m}.xlsx" if month else "invoices.xlsx"))

    def _json(self, documents: "QuerySet[Document]") -> None:
        self.stdout.write("[", ending="")
        for place, record in enumerate(exports.records(documents)):
            self.stdout.write((",\n" if place else "") + json.dumps(record), ending="")
        self.stdout.write("]")

    def _xlsx(self, documents: "QuerySet[Document]", path: Path) -> None:
        with files.whole(path) as file:
            exports.write_xlsx(documents, file)
        self.tell(text("Written: {path}", path=str(path)))

    def _einvoices(self, documents: "QuerySet[Document]", folder: Path) -> None:
        taken: set[str] = set()
        faults: list[Text] = []
        for document in documents.filter(einvoice__isnull=False).select_related("einvoice").iterator(200):
            stem = Path(pdfs.file_name(document)).stem
            if stem.lower() in taken:
                stem += f"_{document.pk}"
            try:
                files.write(folder / f"{stem}.xml", recording.to_send(document.einvoice, document.number))
                taken.add(stem.lower())
            except Refusal as refusal:
                faults += refusal.reasons
        self.tell(text("E-invoices written to {folder}: {count}.", folder=str(folder), count=len(taken)))
        if faults:
            raise Refusal(*faults)

    def _pdfs(self, documents: "QuerySet[Document]", folder: Path) -> None:
        taken: set[str] = set()
        faults: list[Text] = []
        # By ids, because SQLite cannot start to write while a cursor is reading beside a busy worker.
        for ids in batched(list(documents.values_list("pk", flat=True)), 200):
            for document in documents.filter(pk__in=ids):
                name = pdfs.file_name(document)
                # FV/1 and fv-1 are different numbers with one name. No plain name has an underscore.
                if name.lower() in taken:
                    name = name.replace(".pdf", f"_{document.pk}.pdf")
                try:
                    files.write(folder / name, pdfs.content(document))
                    taken.add(name.lower())
                except Refusal as refusal:
                    faults += refusal.reasons
        self.tell(text("PDFs written to {folder}: {count}.", folder=str(folder), count=len(taken)))
        if faults:
            raise Refusal(*faults)
