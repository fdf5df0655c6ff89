"""Documents that go on paper."""

from datetime import date
from io import BytesIO

from pypdf import PdfReader

from billing.delivery import ordering, printing
from billing.invoices import letters
from tests.helpers import contract


def letter(customer):
    return letters.issue(customer, "próba", [letters.paragraph("Treść")], issue_date=date(2026, 6, 5))


def test_a_letter_without_an_address_waits_on_the_dashboard_until_it_is_marked_as_posted(installed, clerk):
    customer = contract(email="").customer
    first = letter(customer)
    assert "on paper" in str(ordering.how_it_goes(first))
    assert "Documents to print and post" in clerk.get("/").text
    shown = clerk.get("/mail/?state=print").context["paper"]
    printed = PdfReader(BytesIO(clerk.get("/mail/print/?state=print").getvalue()))
    assert [each.title for each in printed.outline] == [first.number]

    meanwhile = letter(customer)
    clerk.post("/mail/posted/", {"mails": " ".join(map(str, shown))})
    assert [mail.document for mail in printing.unposted()] == [meanwhile]
    assert first.number in clerk.get("/mail/?state=posted").text
    assert "It was not posted" in clerk.get(first.get_absolute_url()).text
    clerk.post("/mail/unposted/", {"mails": shown[0]})
    assert printing.unposted().count() == 2


def test_with_nothing_to_print_the_page_says_so(installed, clerk):
    letter(contract().customer)
    assert "Documents to print and post" not in clerk.get("/").text
    assert "Nothing here waits" in clerk.get("/mail/print/", follow=True).text
