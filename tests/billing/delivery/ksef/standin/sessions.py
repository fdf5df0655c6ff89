"""Takes invoices in, online and in batches."""

import base64
import io
import zipfile
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from . import keys
from .keys import digest
from .register import Document
from .wire import STORAGE, Reply, as_json, bad_request, reference

FA3 = {"systemCode": "FA (3)", "schemaVersion": "1-0E", "value": "FA"}
UPLOAD_HEADERS = {"x-ms-blob-type": "BlockBlob"}
ONLINE_LIFE, TIME_FOR_A_PART = timedelta(hours=12), timedelta(minutes=20)
MOST_INVOICES = 10_000


@dataclass
class Session:
    reference: str
    kind: str
    created: datetime
    valid_until: datetime
    opening: dict
    key: bytes | None = None
    closed: datetime | None = None
    ready: datetime | None = None
    failure: int | None = None
    parts: dict = field(default_factory=dict)
    documents: list = field(default_factory=list)

    def decrypt(self, content):
        return keys.decrypt(content, self.key, base64.b64decode(self.opening["encryption"]["initializationVector"]))

    def code(self, now):
        if self.failure:
            return self.failure
        if not self.closed and now < self.valid_until:
            return 100
        if self.closed and now < self.ready:
            return 150 if self.kind == "Batch" else 170
        if not self.documents:
            return 440
        return 200 if any(document.code == 200 for document in self.documents) else 445


def _as_declared(content, declared):
    return (len(content), digest(content)) == (declared["fileSize"], declared["fileHash"])


class Sessions:
    def __init__(self, ksef):
        self.ksef = ksef
        self.all = {}

    def find(self, number, kind=None):
        if number not in self.all or kind not in (None, self.all[number].kind):
            raise bad_request(21173, "No such session.")
        return self.all[number]

    def open_online(self, request):
        session = self._open(request.json, "Online", ONLINE_LIFE)
        return as_json(201, {"referenceNumber": session.reference, "validUntil": session.valid_until})

    def send(self, request, number):
        session, body = self._still_open(number, "Online"), request.json
        content = base64.b64decode(body["encryptedInvoiceContent"])
        if len(content) != body["encryptedInvoiceSize"]:
            raise bad_request(21402, "The size is not the one declared.")
        if digest(content) != body["encryptedInvoiceHash"]:
            raise bad_request(21403, "The hash is not the one declared.")
        if corrects := body.get("hashOfCorrectedInvoice"):
            self._check_correction(corrects, body)
        xml = session.decrypt(content)
        document = self._add(session, xml, body["invoiceHash"], body.get("offlineMode", False))
        document.corrects = corrects
        if xml is None:
            document.code = 435
        elif (len(xml), digest(xml)) != (body["invoiceSize"], body["invoiceHash"]):
            document.code = 430
        self.ksef.register.judge(document)
        return as_json(202, {"referenceNumber": document.reference})

    def _check_correction(self, corrects, body):
        if any(each.corrects == corrects for each in self.ksef.accepted):
            raise bad_request(21166, "It already has a technical correction.")
        if any(each.hash == corrects for each in self.ksef.accepted):
            raise bad_request(21167, "It was accepted.")
        if not body.get("offlineMode") or not any(
            each.hash == corrects and each.offline for each in self.ksef.received
        ):
            raise bad_request(21405, "No such offline invoice was rejected.")

    def close_online(self, request, number):
        self._close(self._still_open(number, "Online"))
        return Reply(204)

    def open_batch(self, request):
        ordinals = [part["ordinalNumber"] for part in request.json["batchFile"]["fileParts"]]
        session = self._open(request.json, "Batch", TIME_FOR_A_PART * len(ordinals))
        address = f"https://{STORAGE}/parts/{session.reference}"
        uploads = [
            {"ordinalNumber": ordinal, "method": "PUT", "url": f"{address}/{ordinal}", "headers": UPLOAD_HEADERS}
            for ordinal in ordinals
        ]
        return as_json(201, {"referenceNumber": session.reference, "partUploadRequests": uploads})

    def upload(self, request, number, ordinal):
        if number not in self.all or self.all[number].code(self.ksef.now()) != 100:
            return Reply(403)
        if not UPLOAD_HEADERS.items() <= request.headers.items():
            return Reply(400)
        self.all[number].parts[int(ordinal)] = request.body
        return Reply(201)

    def close_batch(self, request, number):
        session = self.find(number, "Batch")
        if not session.closed and self.ksef.now() >= session.valid_until:
            raise bad_request(21208, "The time for uploading is over.")
        self._still_open(number, "Batch")
        if any(part["ordinalNumber"] not in session.parts for part in session.opening["batchFile"]["fileParts"]):
            raise bad_request(21205, "A declared part is missing.")
        session.failure = self.ksef.faults.batch_failure() or self._unpack(session)
        self._close(session)
        return Reply(204)

    def plant(self, xml):
        """Takes an invoice in a session of its own, as if another program had sent it."""
        now = self.ksef.now()
        session = Session(reference("SO", now), "Online", now, now, {}, closed=now, ready=now)
        self.all[session.reference] = session
        document = self._add(session, xml, digest(xml), offline=False)
        document.ready = now
        self.ksef.register.judge(document)
        return document

    def _open(self, body, kind, life):
        if body["formCode"] != FA3:
            raise bad_request(21405, "Only FA(3) is taken.")
        if body["encryption"].get("publicKeyId") not in (None, keys.published(keys.FOR_KEYS)["publicKeyId"]):
            raise bad_request(21470, "Unknown public key.")
        now = self.ksef.now()
        session = Session(reference(f"S{kind[0]}", now), kind, now, now + life, body)
        session.key = keys.unwrap(keys.FOR_KEYS, body["encryption"]["encryptedSymmetricKey"])
        session.failure = None if session.key else 415
        self.all[session.reference] = session
        return session

    def _still_open(self, number, kind):
        session = self.find(number, kind)
        if session.code(self.ksef.now()) != 100:
            raise bad_request(21180, "The session is not open.")
        return session

    def _close(self, session):
        session.closed = self.ksef.now()
        session.ready = max([session.closed, *(document.ready for document in session.documents)])

    def _add(self, session, xml, declared_hash, offline, name=None):
        now = self.ksef.now()
        ready, ordinal = now + timedelta(seconds=self.ksef.processing), len(session.documents) + 1
        session.documents.append(
            Document(reference("EE", now), session.reference, ordinal, declared_hash, now, ready, offline, xml, name)
        )
        return session.documents[-1]

    def _unpack(self, session):
        """Returns the session's status if the batch fails as a whole."""
        declared = session.opening["batchFile"]
        parts = sorted(declared["fileParts"], key=lambda part: part["ordinalNumber"])
        if not all(_as_declared(session.parts[part["ordinalNumber"]], part) for part in parts):
            return 405
        plain = [session.decrypt(session.parts[part["ordinalNumber"]]) for part in parts]
        if None in plain:
            return 435
        if not _as_declared(b"".join(plain), declared):
            return 405
        try:
            with zipfile.ZipFile(io.BytesIO(b"".join(plain))) as archive:
                members = [(member.filename, archive.read(member)) for member in archive.infolist()]
        except zipfile.BadZipFile:
            return 430
        if len(members) > MOST_INVOICES:
            return 420
        offline = session.opening.get("offlineMode", False)
        for name, xml in members:
            self.ksef.register.judge(self._add(session, xml, digest(xml), offline, name))
        return None
