import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.payments.bank.models import HeldFile, Layout, Sender, Statement, Transfer
from common.access.models import Action
from tests.billing.payments.bank.support import COLUMNS, Move, account, balances, mt940, table
from tests.billing.payments.support import left

VAGUE = Move("246.00", "za prąd <b>", "PIEKARNIA ZMYSLONA", account(1))
PAID = Move("369.00", "FV/2026/000003", "KUŹNIA", account(2))
CHOSEN = {"name": "Bank", **{f"column{place}": role for role, place in COLUMNS.items()}}


@pytest.fixture
def press(clerk):
    def post(name, /, *args, **data):
        page = clerk.post(reverse(f"bank:{name}", args=args), data, follow=True, headers={"accept-language": "en"})
        assert page.status_code == 200
        return page

    return post


def file(content):
    return SimpleUploadedFile("wyciąg.txt", content.encode("cp1250"))


def test_an_import_leads_to_what_waits_and_a_suggestion_books_it_once(park, clerk, press):
    page = press("import", file=file(mt940(VAGUE, PAID))).text
    assert "booked: 1; waiting: 1" in page
    assert "za prąd &lt;b&gt;" in page
    waiting = Transfer.objects.get(state="waiting")
    assert [each.customer for each in clerk.get(waiting.get_absolute_url()).context["suggestions"]] == [park.bakery]
    press("accept", waiting.pk, park.bakery.pk)
    assert "already decided" in press("accept", waiting.pk, park.bakery.pk).text
    assert balances(*park.both) == [123, 0]


@pytest.mark.parametrize(
    ("content", "cause"), [(mt940(PAID, closing=10370), "The difference is 1.00"), ("Dzień dobry", "is not MT940")]
)
def test_a_refused_file_says_why_on_the_form(load, press, content, cause):
    assert cause in press("import", file=file(content)).text
    assert not (Statement.objects.exists() or HeldFile.objects.exists())


def test_a_transfer_is_split_undone_and_set_aside(park, arrive, press):
    pk = arrive(VAGUE).pk
    press("transfer", pk, customer0="K1", amount0="200,00", invoice0="2", customer1="K2")
    assert left(park.bakery) == {"FV/2026/000001": "123.00", "FV/2026/000002": "46.00"}
    assert (balances(park.forge), Sender.objects.count()) == ([323], 0)
    press("undo", pk)
    press("set_aside", pk)
    assert (balances(*park.both), Transfer.objects.get().state) == ([369, 369], "aside")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"amount0": "200"}, "differ from the transfer by 46.00"),
        ({"amount0": "300", "customer1": "K2"}, "must be above zero"),
        ({"customer1": "K2"}, "Only one part"),
        ({"amount0": "200", "amount1": "46"}, "needs a customer"),
        ({"invoice0": "FV/2026/000003"}, "not on the account"),
    ],
)
def test_a_wrong_assignment_books_nothing(park, arrive, press, typed, cause):
    assert cause in press("transfer", arrive(VAGUE).pk, customer0="K1", **typed).text
    assert balances(*park.both) == [369, 369]


def test_a_clerk_says_which_transfer_is_reversed(park, arrive, clerk, press):
    reversal = arrive(Move("50.00", "FV/2026/000001"), Move("50.00", PAID.title), Move("-50.00", reversal=True))
    original = Transfer.objects.get(title=PAID.title)
    assert original in clerk.get(reversal.get_absolute_url()).context["originals"]
    press("link", reversal.pk, original.pk)
    assert balances(*park.both) == [319, 369]


def test_a_forgotten_sender_waits_again(park, arrive, press):
    arrive(PAID)
    press("forget", Sender.objects.get().pk)
    assert arrive(Move("5.00", name=PAID.name, sender=PAID.sender)).state == "waiting"


def test_a_table_is_mapped_once_after_a_preview_and_the_mapping_can_be_changed(park, press):
    assert press("import", file=file(table(PAID))).context["layout"].columns == COLUMNS
    held = HeldFile.objects.get().pk
    form = press("layout_new", held, **CHOSEN).context["form"]
    assert ([line.amount for line in form.lines], Layout.objects.count()) == ([369], 0)
    press("layout_new", held, **CHOSEN, save=form.fingerprint())
    assert (balances(park.forge), HeldFile.objects.count()) == ([0], 0)
    assert "waiting: 1; set aside: 0; imported before: 1" in press("import", file=file(table(PAID, VAGUE))).text

    pk, changed = Layout.objects.get().pk, CHOSEN | {"column5": ""}
    assert "Choose the columns" in press("layout", pk, **CHOSEN | {"column1": ""}).text
    press("layout", pk, **changed, save=press("layout", pk, **changed).context["form"].fingerprint())
    assert "balance" not in Layout.objects.get().columns
    press("layout_delete", pk)
    assert (Layout.objects.count(), Transfer.objects.count()) == (0, 2)


def test_the_dashboard_and_the_lists_lead_to_what_was_imported(park, arrive, clerk, layout):
    waiting, statement = arrive(PAID, VAGUE), Statement.objects.get()
    transfers = reverse("bank:transfer_list")
    for address, shown in (
        ("/", f"{transfers}?state=waiting"),
        (f"{transfers}?state=waiting&amount=246,00&q=piekarnia", waiting.get_absolute_url()),
        (reverse("bank:statement_list"), statement.get_absolute_url()),
        (statement.get_absolute_url(), waiting.get_absolute_url()),
        (reverse("bank:sender_list"), PAID.sender),
        (reverse("bank:layout_list"), layout.get_absolute_url()),
    ):
        assert shown in clerk.get(address).text
    for address in (transfers, statement.get_absolute_url()):
        assert VAGUE.title.encode() in clerk.get(address, {"export": "csv"}).getvalue()


def test_the_history_names_the_transfer_decided_on_and_not_the_next(park, load, clerk, press):
    earlier, later = load(mt940(Move("7.00"), VAGUE)).added
    assert press("accept", later.pk, park.bakery.pk).context["transfer"] == earlier
    press("set_aside", earlier.pk)
    assert list(Action.objects.order_by("pk").values_list("title", "name", "url")) == [
        ("Transfer booked", str(later), later.get_absolute_url()),
        ("Transfer set aside", str(earlier), earlier.get_absolute_url()),
    ]


def test_a_waiting_transfer_shows_its_likely_customer_and_unticks_their_reminder(park, arrive, clerk, press):
    def ticked():
        page = clerk.get(reverse("collection:reminders")).text
        return {int(pk) for pk in re.findall(r'name="mark" value="(\d+):[^"]*" checked', page)}

    transfer = arrive(VAGUE)
    assert "Probably: <strong>Piekarnia Zmyślona" in clerk.get(reverse("bank:transfer_list")).text
    assert ticked() == {park.forge.pk}
    press("set_aside", transfer.pk)
    assert ticked() == {park.bakery.pk, park.forge.pk}
    press("undo", transfer.pk)
    assert ticked() == {park.forge.pk}


def test_the_amount_alone_makes_nobody_likely(park, arrive, clerk):
    assert arrive(Move("246.00")).candidates.get().customer == park.bakery
    assert "Probably" not in clerk.get(reverse("bank:transfer_list")).text
