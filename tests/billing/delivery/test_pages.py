import pytest
from django.core.files.storage import default_storage
from django.template.loader import render_to_string
from django.urls import reverse

from billing.delivery import outbox as kept
from billing.delivery import pdfs
from billing.delivery.models import Mail
from billing.delivery.urls import urlpatterns
from billing.invoices.models import Operator
from config import tasks
from customers.models import Customer
from tests.billing.delivery.support import invoice, pages
from tests.helpers import bill, metered

pytestmark = pytest.mark.usefixtures("installed")


def url(name, *args):
    return reverse(f"delivery:{name}", args=args)


def told(response):
    return " ".join(map(str, response.wsgi_request._messages))


@pytest.mark.parametrize("pattern", urlpatterns, ids=lambda pattern: pattern.name)
def test_every_address_needs_a_signed_in_user(client, pattern):
    address = url(pattern.name, *[1] * len(pattern.pattern.converters))
    assert client.get(address).url.startswith("/login/")
    assert client.post(address).url.startswith("/login/")


def test_a_pdf_can_be_downloaded_before_a_worker_gets_to_it(clerk):
    response = clerk.get(url("pdf", invoice().pk))
    assert response["Content-Type"] == "application/pdf"
    assert response["Content-Disposition"] == 'attachment; filename="FV-2026-000001.pdf"'
    assert "Faktura FV/2026/000001" in pages(response.getvalue())[0]


def test_a_lost_pdf_is_reported_and_not_made_anew(clerk):
    document = invoice()
    pdfs.QUEUE.drain()
    default_storage.delete(document.pdf.file)
    response = clerk.get(url("pdf", document.pk))
    assert response.url == document.get_absolute_url()
    assert "is missing or has been altered" in told(response)


def test_the_print_file_is_downloaded(clerk):
    response = clerk.get(url("print_file", invoice(email="").run_id))
    assert "do-druku-2026-05.pdf" in response["Content-Disposition"]
    assert len(pages(response.getvalue())) == 2


def test_a_refused_mail_is_shown_and_goes_again_to_the_mended_address(clerk, smtp):
    invoice(email="nikt@example.com")
    smtp.refuses["nikt@example.com"] = "550 <b>No such user</b>"
    tasks.drain()
    page = clerk.get(url("mail_list")).text
    assert "550 &lt;b&gt;No such user" in page
    assert "Send the failed ones again (1)" in page

    Customer.objects.update(email="dobry@example.com")
    assert clerk.get(url("retry_failed")).status_code == 405
    assert "again: 1" in told(clerk.post(url("retry_failed")))
    tasks.drain()
    assert smtp.recipients == [["dobry@example.com"]]


def test_retrying_keeps_to_the_filter_and_leaves_doubtful_mail_alone(clerk):
    for number in (1, 2, 3):
        metered(number, email="inny@example.com" if number == 3 else "ten@example.com")
    bill("2026-05")
    Mail.objects.update(state="failed")
    Mail.objects.filter(pk=Mail.objects.first().pk).update(state="unsure")
    clerk.post(url("retry_failed") + "?q=ten@")
    assert list(Mail.objects.values_list("state", flat=True)) == ["unsure", "waiting", "failed"]
    assert "Messages that may have been sent: 1." in clerk.get(url("mail_list")).text


def test_a_mail_that_waits_for_another_attempt_says_so(clerk, smtp):
    document = invoice()
    smtp.reply = "451 Try later"
    tasks.drain()
    for page in (clerk.get(url("mail_list")).text, render_to_string("delivery/panel.html", {"document": document})):
        assert "451 Try later" in page
        assert "Attempts so far: 1." in page


def test_a_pdf_that_fails_is_shown_and_holds_its_mail(clerk, smtp, settings, tmp_path):
    invoice()
    settings.MEDIA_ROOT = tmp_path / "not-a-folder"
    settings.MEDIA_ROOT.touch()
    tasks.drain()
    assert smtp.messages == []
    assert "waits for a PDF that could not be made" in clerk.get(url("mail_list")).text


def test_the_mail_list_takes_a_fixed_number_of_queries(clerk, django_assert_max_num_queries):
    for number in range(1, 13):
        metered(number)
    bill("2026-05")
    with django_assert_max_num_queries(11):
        page = clerk.get(url("mail_list"), {"sort": "payer"}).text
    assert page.count("odbiorca@example.com") == 12


def test_a_printed_invoice_can_be_mailed_once_there_is_an_address(clerk):
    document = invoice(email="")
    assert "has no email address" in told(clerk.post(url("resend", document.pk)))
    Customer.objects.update(email="nowy@example.com")
    clerk.post(url("resend", document.pk))
    assert list(Mail.objects.values_list("state", "to")) == [("waiting", "nowy@example.com")]


def test_without_a_mail_server_staff_read_the_mail_in_the_outbox(clerk, outbox):
    Operator.objects.update(name="<i>Sieć</i>")
    document = invoice()
    assert "The outbox is empty." in clerk.get(url("outbox")).text
    tasks.drain()
    (message,) = kept.kept()

    assert "reaches nobody" in clerk.get(url("mail_list")).text
    assert url("outbox_message", message.name) in clerk.get(url("outbox")).text
    page = clerk.get(url("outbox_message", message.name)).text
    assert "przesyłamy fakturę FV/2026/000001" in page
    assert "&lt;i&gt;Sieć" in page
    assert "<i>" not in page
    assert clerk.get(url("outbox_attachment", message.name, 0)).getvalue() == pdfs.content(document)
    assert clerk.get(url("outbox_attachment", message.name, 1)).status_code == 404
    assert clerk.get(url("outbox_message", "none")).status_code == 404


def test_mail_that_was_only_kept_never_passes_for_sent(clerk, outbox, settings):
    document = invoice()
    tasks.drain()
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    for address in (document.get_absolute_url(), document.run.get_absolute_url(), url("mail_list")):
        page = clerk.get(address).text
        assert "only in the outbox" in page and 'success">sent<' not in page and ">sent: " not in page
    clerk.post(url("resend", document.pk))
    tasks.drain()
    page = clerk.get(document.run.get_absolute_url()).text
    assert ">sent: 1" in page and "only in the outbox: 1" in page
