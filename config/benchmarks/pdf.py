"""An invoice as a PDF, beside a plain `HTML(...).write_pdf()`.

Two invoices are really issued. The usual one is a C11 customer's, from readings, with its transfer code. The long one
is a month of the rating benchmark's plant. Both sides start from the finished HTML, in one warm process. Ours keeps its
stylesheet, its fonts and the widths of their letters, as a worker does, and nothing of any invoice. The plain side has
our stylesheet inside the page, without the `@font-face` rules, so it uses the system's sans-serif font.

WeasyPrint cuts fonts down with HarfBuzz-Subset if the system has it, and with fontTools otherwise. That decides much of
the plain side's time, so where HarfBuzz-Subset is installed, the pair is measured again with it hidden from both sides.
The sides take turns, and each one's median processor time counts.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from unittest.mock import patch

from pypdf import PdfReader
from weasyprint import HTML
from weasyprint.text.ffi import harfbuzz_subset

from billing.delivery.paper import invoice, press
from billing.invoices import drafting, issuing
from common.periods import DAY
from config.benchmarks import network, rating
from config.benchmarks.pairs import Options, Pair
from config.benchmarks.scratch import installation
from config.benchmarks.timing import in_turns
from customers.metering import series
from customers.metering.models import ProfileMonth
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs import store
from tariffs.models import Tariff


def measure(options: Options) -> Iterator[Pair]:
    with installation() as made:
        yield from made.call(_pairs, options.sized(20, least=1))


def _pairs(rounds: int) -> list[Pair]:
    pages, pairs = _issued(), []
    if harfbuzz_subset:
        pairs += [_pair(name, html, rounds, "HarfBuzz-Subset") for name, html in pages.items()]
    with patch("weasyprint.pdf.fonts.harfbuzz_subset", None), patch.object(press, "harfbuzz_subset", None):
        return pairs + [_pair(name, html, rounds, "fontTools") for name, html in pages.items()]


def _pair(name: str, html: str, rounds: int, library: str) -> Pair:
    style = re.sub(r"@font-face \{.*?\}|Invoice, ", "", press.STYLESHEET.read_text("utf-8"))
    page = html.replace("</head>", f"<style>{style}</style></head>").replace('"Invoice"', '"sans-serif"')
    made: dict[str, bytes] = {}
    ours, beside = in_turns(
        rounds,
        lambda: made.update(ours=press.to_pdf(html)),
        lambda: made.update(plain=HTML(string=page).write_pdf()),
    )
    note = f"Ours: {_described(made['ours'])}; plain: {_described(made['plain'])}"
    return Pair(f"{name}, beside plain WeasyPrint with {library}", ours * 1000, beside * 1000, "ms", 1 / 3, note)


def _described(pdf: bytes) -> str:
    pages = PdfReader(BytesIO(pdf)).pages
    fonts = pages[0]["/Resources"].get_object()["/Font"].values()  # type: ignore[index]
    name = min(str(font["/BaseFont"]).partition("+")[2] for font in fonts)
    return f"{len(pages)} pages, {len(pdf) // 1000} kB, font {name}"


def _issued() -> dict[str, str]:
    network.seed(1)
    _add_plant()
    run = drafting.start(network.MONTH)
    drafting.finish(run)
    issuing.approve(run, network.ISSUE_DATE)
    issuing.finish(run)
    usual, long = map(invoice.html, run.documents.order_by("gross"))
    return {"The usual invoice": usual, "The long invoice": long}


def _add_plant() -> None:
    store.import_file(rating.TARIFF.encode())
    address = {"street": "ul. Przykładowa 1", "postal_code": "00-001", "city": "Przykładowo"}
    customer = Customer.objects.create(code="Z1", name="Zakład Przykładowy sp. z o.o.", **address)
    point, start = DeliveryPoint.objects.create(ppe=rating.PPE), rating.YEAR.start
    contract = Contract.objects.create(
        number="Z1", customer=customer, point=point, start=start, billed_until=network.MONTH - DAY
    )
    tariff = Tariff.objects.get(code="made-up")
    Terms.objects.create(contract=contract, start=start, tariff=tariff, group="B23", contracted_kw=rating.KW)
    ProfileMonth.objects.bulk_create(
        ProfileMonth(
            point=point,
            channel=channel,
            month=month,
            packed=series.pack(slots),
            total=int(series.kwh(slots)),
            missing=0,
        )
        for (channel, month), slots in rating.by_month(rating.seeded_load()).items()
        if month <= network.MONTH
    )
