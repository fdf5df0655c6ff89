"""Answers questions about sessions and their invoices, and hands out receipts."""

from datetime import datetime, timedelta

from .receipts import receipt
from .register import WORDS
from .wire import STORAGE, Reply, as_json, as_xml, bad_request, page

LINK_LIFE = timedelta(days=3)
GROUPS = {100: "InProgress", 150: "InProgress", 170: "InProgress", 200: "Succeeded", 440: "Cancelled"}


class Statuses:
    def __init__(self, ksef):
        self.ksef = ksef
        self.find = ksef.sessions.find

    def list_sessions(self, request):
        query = request.query
        found = [
            session
            for session in reversed(self.ksef.sessions.all.values())
            if [session.kind] == query.get("sessionType")
            and session.reference in query.get("referenceNumber", [session.reference])
            and ("statuses" not in query or GROUPS.get(session.code(self.ksef.now()), "Failed") in query["statuses"])
            and all(session.created >= datetime.fromisoformat(each) for each in query.get("dateCreatedFrom", []))
            and all(session.created <= datetime.fromisoformat(each) for each in query.get("dateCreatedTo", []))
        ]

        def show(session):
            return self._summary(session, "totalInvoiceCount") | {"referenceNumber": session.reference}

        return page(request, "sessions", found, show, self.ksef.page_size)

    def session_status(self, request, number):
        body = self._summary(self.find(number), "invoiceCount")
        if body["status"]["code"] == 200:
            name = _receipt_reference(number)
            url, until = self._link(number, name)
            body["upo"] = {"pages": [{"referenceNumber": name, "downloadUrl": url, "downloadUrlExpirationDate": until}]}
        return as_json(200, body)

    def list_invoices(self, request, number):
        return page(request, "invoices", self.find(number).documents, self._describe, self.ksef.page_size)

    def list_failed(self, request, number):
        failed = [document for document in self.find(number).documents if self._code(document) > 200]
        return page(request, "invoices", failed, self._describe, self.ksef.page_size)

    def invoice_status(self, request, number, invoice):
        for document in self.find(number).documents:
            if document.reference == invoice:
                return as_json(200, self._describe(document))
        raise bad_request(21405, "No such invoice in the session.")

    def receipt(self, request, number, name):
        session = self.find(number)
        whole = name == _receipt_reference(number) and session.code(self.ksef.now()) == 200
        documents = [
            document
            for document in session.documents
            if (whole or name in (document.reference, document.ksef_number)) and self._code(document) == 200
        ]
        if not documents:
            raise bad_request(21178, "No such receipt.")
        return as_xml(receipt(self.ksef.nip, number, documents))

    def receipt_link(self, request, number, name):
        if int(request.query.get("until", [0])[0]) < self.ksef.now().timestamp():
            return Reply(403)
        return self.receipt(request, number, name)

    def _link(self, number, name):
        until = self.ksef.now() + LINK_LIFE
        return f"https://{STORAGE}/receipts/{number}/{name}?until={int(until.timestamp())}", until

    def _code(self, document):
        now = self.ksef.now()
        if now >= document.ready:
            return document.code
        return 100 if now - document.received < document.ready - now else 150

    def _summary(self, session, total):
        code, codes = session.code(self.ksef.now()), [self._code(document) for document in session.documents]
        return {
            "status": {"code": code, "description": GROUPS.get(code, "Failed")},
            "dateCreated": session.created,
            "dateUpdated": session.closed or session.created,
            "validUntil": session.valid_until,
            total: len(codes),
            "successfulInvoiceCount": codes.count(200),
            "failedInvoiceCount": sum(each > 200 for each in codes),
        }

    def _describe(self, document):
        code = self._code(document)
        status = {"code": code, "description": WORDS.get(code, "Failed")}
        body = {
            "ordinalNumber": document.ordinal,
            "referenceNumber": document.reference,
            "invoiceHash": document.hash,
            "invoicingDate": document.received,
            "status": status,
        }
        if document.file_name:
            body["invoiceFileName"] = document.file_name
        if code > 200:
            status["details"] = document.details
        if code == 440 and document.original:
            status["extensions"] = {
                "originalSessionReferenceNumber": document.original.session,
                "originalKsefNumber": document.original.ksef_number,
            }
        if code == 200:
            url, until = self._link(document.session, document.reference)
            body |= {
                "invoiceNumber": document.number,
                "ksefNumber": document.ksef_number,
                "acquisitionDate": document.ready,
                "permanentStorageDate": document.ready,
                "invoicingMode": "Offline" if document.offline else "Online",
                "upoDownloadUrl": url,
                "upoDownloadUrlExpirationDate": until,
            }
        return body


def _receipt_reference(session):
    return f"{session[:9]}EU{session[11:]}"
