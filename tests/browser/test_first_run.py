import re
import sqlite3
from contextlib import closing
from threading import Thread

import pytest
from playwright.sync_api import expect

from tests.billing.delivery.smtp import mail_server
from tests.browser.watching import watched_page
from tests.helpers import ppe
from tests.serving import demo, eventually, greeting

OPERATOR = {
    "name": "Port Zmyślony sp. z o.o.",
    "nip": "1111111111",
    "email": "port@example.com",
    "street": "ul. Testowa 1",
    "postal_code": "00-001",
    "city": "Przykładowo",
    "account": "20999900000000000000000001",
}
CONTRACTS = f"""contract;customer_id;name;street;postal_code;city;email;ppe;tariff;group;contracted_kw;start;overrun
U1;N1;Najemca;ul. Testowa 2;00-001;Przykładowo;najemca@example.com;{ppe(1)};elwo-2026;C11;12;2026-05-01;no
"""
PASSWORD = "a secret of their own"


def fill(page, **values):
    for name, value in values.items():
        page.fill(f"main [name={name}]", value)


def step(page, name):
    page.goto("/")
    expect(page.locator(f"#step-{name} .badge")).to_have_text("to do")
    page.locator(f"#step-{name} a").click()


def upload(page, content):
    page.get_by_label("Files").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content.encode()})
    page.get_by_role("button", name="Read").click()
    page.get_by_role("button", name="Store").click()
    page.get_by_text("The import is stored").wait_for()


def reading(day, value):
    return f"ppe;meter;date;register;value\n{ppe(1)};L1;{day};active_import;{value}\n"


def count(folder, table):
    with closing(sqlite3.connect(folder / "taryfikator.sqlite3")) as database:
        return database.execute(f"select count(*) from {table}").fetchone()[0]


@pytest.mark.slow
def test_a_newcomer_goes_from_the_demonstration_to_a_first_invoice_in_the_browser(browser, tmp_path):
    with demo(tmp_path) as process, mail_server() as mailbox:
        said = greeting(process)
        address = re.search(r"http://127\S+", said)[0]
        with watched_page(browser, address) as page, watched_page(browser, address) as stranger:
            page.goto("/")
            fill(page, username="admin", password=re.search(r"Password: (\S+)", said)[1])
            page.get_by_role("button", name="Sign in").click()
            page.get_by_role("link", name="Start with your own data").click()
            made_up = count(tmp_path, "invoices_document")
            page.get_by_role("button", name="Set the demonstration aside").click()

            said = greeting(process)
            # A full pipe would stop the server.
            reader = Thread(target=lambda: [print(line, end="") for line in process.stdout], daemon=True)
            reader.start()
            assert f"{address}start/first-user/?key=" in said and "Password" not in said
            [aside] = tmp_path.glob("demonstration-*")
            assert count(aside, "invoices_document") == made_up > 0
            assert not (tmp_path / "documents").exists() and not (tmp_path / "outbox").exists()
            stranger.goto("/")
            expect(stranger.get_by_role("heading")).to_have_text("There is no user yet")

            page.get_by_role("heading", name="Create the first user").wait_for()
            fill(page, username="biuro", password1=PASSWORD, password2=PASSWORD)
            page.get_by_role("button", name="Create and sign in").click()
            page.get_by_text("First steps: 1 of 7 done").wait_for()

            step(page, "operator")
            fill(page, **OPERATOR)
            page.get_by_role("button", name="Save").click()
            page.get_by_text("Saved.").wait_for()

            step(page, "tariff")
            page.get_by_role("row", name="elwo-2026").get_by_role("button", name="This is ours").click()
            page.get_by_text("The tariff is chosen").wait_for()

            step(page, "contracts")
            with page.expect_download() as download:
                page.get_by_role("link", name="Download the template").click()
            assert download.value.suggested_filename.endswith(".xlsx")
            page.get_by_role("link", name="Import the file").click()
            upload(page, CONTRACTS)

            page.goto("/")
            expect(page.locator("#step-readings")).to_contain_text("Points that still lack one: 1")
            step(page, "readings")
            expect(page.get_by_role("row", name=ppe(1))).to_contain_text("2026-04-30")
            page.get_by_role("link", name="Import the file").click()
            upload(page, reading("2026-04-30", 1000))

            step(page, "mail")
            fill(page, host="127.0.0.1", port=str(mailbox.port))
            page.get_by_label("Encryption").select_option("none")
            page.get_by_role("button", name="Save and send a test message").click()
            page.get_by_text("answered “250 OK”").wait_for()
            assert mailbox.recipients == [["port@example.com"]]

            step(page, "ksef")
            page.get_by_label("Deliver its PDF at once").check()
            page.get_by_role("button", name="Save").click()
            page.get_by_text("Saved.").wait_for()

            page.goto("/imports/new/")
            upload(page, reading("2026-05-31", 1660))
            page.goto("/")
            expect(page.locator("#step-mail")).to_have_count(0)
            expect(page.get_by_text("This is a demonstration")).to_have_count(0)
            page.get_by_label("Month").fill("2026-05")
            page.get_by_role("button", name="Check and draft").click()
            page.get_by_label("Issue date").fill("2026-06-05")
            page.get_by_role("button", name="Issue the invoices").click()
            page.get_by_role("link", name="FV/2026/000001").click()
            # 660 kWh at the C11 variable rate of 0.2587 zł.
            expect(page.locator("main")).to_contain_text("170.74")

            # The worker was started before the mail server was entered.
            assert eventually(lambda: len(mailbox.messages) == 2)
            assert mailbox.recipients[1] == ["najemca@example.com"]
            assert [part.get_filename() for part in mailbox.messages[1].iter_attachments()] == ["FV-2026-000001.pdf"]
            assert (count(tmp_path, "invoices_document"), count(tmp_path, "auth_user")) == (1, 1)
        process.terminate()
        reader.join(90)
