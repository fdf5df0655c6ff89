"""The official receipt (UPO), for one invoice or for a session."""

from lxml import etree
from lxml.builder import ElementMaker

from .keys import digest

NAMESPACE = "http://upo.schematy.mf.gov.pl/KSeF/v4-3"
E = ElementMaker(namespace=NAMESPACE, nsmap={None: NAMESPACE})


def receipt(nip, session, documents):
    root = E.Potwierdzenie(
        E.NazwaPodmiotuPrzyjmujacego("Ministerstwo Finansów"),
        E.NumerReferencyjnySesji(session),
        E.Uwierzytelnienie(E.IdKontekstu(E.Nip(nip)), E.SkrotDokumentuUwierzytelniajacego(digest(session.encode()))),
        E.NazwaStrukturyLogicznej("Schemat_FA(3)_v1-0E.xsd"),
        E.KodFormularza("FA (3)"),
        *(
            E.Dokument(
                E.NipSprzedawcy(nip),
                E.NumerKSeFDokumentu(document.ksef_number),
                E.NumerFaktury(document.number),
                E.DataWystawieniaFaktury(document.issued),
                E.DataPrzeslaniaDokumentu(document.received.isoformat()),
                E.DataNadaniaNumeruKSeF(document.ready.isoformat()),
                E.SkrotDokumentu(document.hash),
                E.TrybWysylki("Offline" if document.offline else "Online"),
            )
            for document in documents
        ),
    )
    return etree.tostring(root, encoding="utf-8", xml_declaration=True)
