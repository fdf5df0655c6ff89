from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.bonuses import attachments
from billing.bonuses.models import Attachment, Bonus, Complaint, Policy
from billing.invoices.models import Document, Extra
from tests.billing.bonuses.support import answer, complain, cut, owed, set_clock, steady, zl
from tests.helpers import confirmed, questions


def registered(clerk, *args, **fields):
    complain(clerk, steady(), *args, **fields)
    return Complaint.objects.get()


def words(letter):
    return str(letter.content["blocks"])


def test_deadlines_count_down_on_the_dashboard(clerk):
    made = steady()
    complain(clerk, made, "billing", "2026-12-01"), complain(clerk, made, "voltage", "2026-12-01")
    items = {item.url: (str(item.what), item.urgent) for item in clerk.get("/").context["items"]}
    late, timely = (items[each.get_absolute_url()] for each in Complaint.objects.all())
    assert late[0].endswith("by 2026-12-15 (days overdue: 5)") and late[1]
    assert timely[0].endswith("by 2026-12-31 (days left: 11)") and not timely[1]


@pytest.mark.parametrize(
    ("kind", "fields", "proposed"),
    [
        ("billing", {"day": "2026-06-15"}, []),
        # 8181.72 ÷ 250 = 32.73 a day.
        ("billing", {"day": "2026-06-18"}, [(11, *zl("98.19"))]),
        ("meter", {"day": "2026-06-25", "checked_on": "2026-06-16"}, [(12, *zl("32.73"))]),
        ("meter", {"day": "2026-06-25", "checked_on": "2026-06-15"}, []),
        ("other", {"day": "2026-08-01"}, []),
    ],
)
def test_a_late_answer_proposes_its_bonus_once(clerk, monkeypatch, kind, fields, proposed):
    set_clock(monkeypatch, fields["day"])
    complaint = registered(clerk, kind)
    url, fields = f"/complaints/{complaint.pk}/answer/", {"decision": "refused", "reasons": "Powód", **fields}
    fields["seen"] = clerk.post(url, fields).context["draft"].mark
    clerk.post(url, fields), clerk.post(url, fields)
    assert list(Bonus.objects.values_list("standard", "net")) == proposed
    assert Document.objects.count() == 1


def test_a_partial_answer_grants_the_ticked_bonuses_and_names_the_others(clerk):
    complaint = registered(clerk, "voltage")
    url = f"/complaints/{complaint.pk}/bonus/voltage/"
    clerk.post(url, {"day": "2026-05-20", "deviation_pct": "5"})
    clerk.post(url, {"day": "2026-05-21", "deviation_pct": "12", "hours": "2,5"})
    # 0.5² × 48 × 0.5, and 48 × 0.5 + 15 × 2.5.
    assert owed() == zl("6.00", "61.50")
    second = Bonus.objects.last().pk
    assert "Tick them all" in answer(clerk, complaint, "granted", bonus=[second]).text
    assert "Give the reasons" in answer(clerk, complaint, "partly", bonus=[second], reasons="").text
    answer(clerk, complaint, "partly", bonus=[second])
    assert list(Bonus.objects.values_list("state", flat=True)) == ["declined", "granted"]
    assert [Extra.objects.get().net] == zl("-61.50")
    letter = words(Document.objects.get())
    assert all(each in letter for each in ("w części", "pkt 3.4.1", "61,50 zł", "Nie udzielamy", "Pouczenie"))


def test_a_refusal_shows_that_the_break_was_within_the_limit(clerk):
    made = steady()
    complain(clerk, made, "interruption", interruption=cut([made], "2026-05-20 08:00", 5).pk)
    assert "none to grant" in answer(clerk, Complaint.objects.get()).text
    answer(clerk, Complaint.objects.get(), "refused")
    assert all(each in words(Document.objects.get()) for each in ("20.05.2026 13:00", "24\\xa0h", "pkt 3.4.3"))


def test_a_letter_that_changed_after_it_was_shown_is_shown_again(clerk):
    url = f"/complaints/{registered(clerk).pk}/answer/"
    fields = {"decision": "refused", "day": "2026-06-10", "reasons": "Powód"}
    seen = clerk.post(url, fields).context["draft"].mark
    assert "Read it again" in clerk.post(url, fields | {"seen": seen, "reasons": "Inny"}).text
    assert not Document.objects.exists()


def test_wording_is_editable_and_what_was_typed_stays_text(clerk):
    for wrong in ("{kwota}", "{odbiorca.nip}", "{{ odbiorca }}", "{% now 'Y' %}", "{umowa"):
        assert clerk.post("/bonuses/settings/", {"refused": wrong}).context["form"].errors
    assert not Policy.objects.exists()
    clerk.post("/bonuses/settings/", {"refused": "<b>{odbiorca}</b>, odmawiamy."})
    complaint = registered(clerk, description="<script>{umowa}{{7*7}}")
    complaint.contract.customer.name = "{ppe}"
    complaint.contract.customer.save()
    answer(clerk, complaint, "refused")
    page = clerk.get(Document.objects.get().get_absolute_url()).text
    assert "&lt;b&gt;{ppe}&lt;/b&gt;, odmawiamy." in page and "&lt;script&gt;{umowa}{{7*7}}" in page


def test_attachments_are_limited_and_only_ever_downloaded(clerk, monkeypatch):
    monkeypatch.setattr(attachments, "LARGEST_MB", 1)
    made, page = steady(), SimpleUploadedFile("list.html", b"<script></script>", "text/html")
    assert "larger than 1 MB" in complain(clerk, made, uploads=[SimpleUploadedFile("a.pdf", b"x" * (2**20 + 1))]).text
    assert not Complaint.objects.exists()
    complain(clerk, made, uploads=[page])
    url = f"/complaints/attachments/{Attachment.objects.get().pk}/"
    response = clerk.get(url)
    assert response["Content-Disposition"] == 'attachment; filename="list.html"'
    assert (response["Content-Type"], response.getvalue()) == ("application/octet-stream", b"<script></script>")
    clerk.post(f"/complaints/{Complaint.objects.get().pk}/delete/")
    assert clerk.get(url).status_code == 404


def test_nonsense_is_refused_and_an_answered_complaint_stays_as_it_is(clerk):
    made, other = steady(1), steady(2)
    assert "in the future" in complain(clerk, made, received_on="2027-01-01").text
    assert "had no contract" in complain(clerk, made, customer=other.customer.code).text
    elsewhere = cut([other], "2026-05-20 08:00", 5).pk
    assert "not recorded for this point" in complain(clerk, made, "interruption", interruption=elsewhere).text
    complain(clerk, made)
    assert "already registered" in complain(clerk, made).text
    complaint = Complaint.objects.get()
    assert "cannot be dated before" in answer(clerk, complaint, day="2026-05-31").text
    answer(clerk, complaint)
    fields = {"point": made.point.ppe, "kind": "other", "received_on": "2026-06-02", "description": "x"}
    assert "already answered" in clerk.post(f"/complaints/{complaint.pk}/edit/", fields).text
    clerk.post(f"/complaints/{complaint.pk}/delete/")
    assert Complaint.objects.get().received_on == date(2026, 6, 1)


def test_each_day_of_a_delay_is_paid_once_beside_typed_bonuses(clerk, monkeypatch):
    set_clock(monkeypatch, "2026-06-25")
    complaint, daily = registered(clerk), Decimal("32.73")

    def typed(day, days):
        fields = {"standard": 11, "day": day, "days": days}
        return clerk.post(f"/contracts/{complaint.contract_id}/bonus/service/", fields)

    assert "not in force on 2026-04-21" in typed("2026-05-10", 20).text
    typed("2026-06-25", 4)
    # Due on 15 June, so 10 days late.
    answer(clerk, complaint, day="2026-06-25")
    own, late = Bonus.objects.all()
    assert owed() == [4 * daily, (10 - 4) * daily]
    assert "already for the same thing" in typed("2026-06-19", 4).text
    clerk.post(f"/bonuses/{own.pk}/delete/")
    assert owed() == [10 * daily]
    clerk.post(f"/bonuses/{late.pk}/decline/", {"reason": "Osobno"})
    typed("2026-06-25", 10)
    clerk.post(f"/bonuses/{late.pk}/reconsider/")
    assert owed() == [None, 10 * daily]


def test_a_backdated_answer_keeps_the_bonus_for_lateness(clerk, monkeypatch):
    set_clock(monkeypatch, "2026-06-25")
    complaint = registered(clerk)
    fields = {"decision": "refused", "day": "2026-06-15", "reasons": "Powód"}
    assert "They run to today" in clerk.post(f"/complaints/{complaint.pk}/answer/", fields).text
    answer(clerk, complaint, "refused", day="2026-06-15")
    # Due on 15 June and sent on the 25th, at 8181.72 ÷ 250 a day.
    assert owed() == zl("327.30")


@pytest.mark.parametrize(("change", "days"), [({"received_on": "2026-06-05"}, 4), ({"kind": "other"}, 10)])
def test_an_edit_that_shortens_a_delay_asks_first(clerk, monkeypatch, change, days):
    set_clock(monkeypatch, "2026-06-25")
    complaint = registered(clerk)
    fields = {"point": complaint.contract.point.ppe, "kind": "billing", "received_on": "2026-06-01", "description": "x"}
    assert f"takes off its bonus: {days}." in questions(
        clerk.post(f"/complaints/{complaint.pk}/edit/", fields | change)
    )
    assert Complaint.objects.get().due == date(2026, 6, 15)


def test_a_refusal_names_a_deviation_as_a_claim_and_gives_no_figure(clerk):
    complaint = registered(clerk, "voltage")
    clerk.post(f"/complaints/{complaint.pk}/bonus/voltage/", {"day": "2026-05-20", "deviation_pct": "5"})
    answer(clerk, complaint, "refused")
    letter = words(Document.objects.get())
    assert "zgłaszane odchylenie napięcia w dniu 20.05.2026" in letter and "%" not in letter


def test_refusing_what_a_recorded_break_earns_asks_first_and_admits_no_excess(clerk):
    made = steady()
    complain(clerk, made, "interruption", interruption=cut([made], "2026-05-20 08:00", 30).pk)
    url = f"/complaints/{Complaint.objects.get().pk}/answer/"
    fields = {"decision": "refused", "day": "2026-12-20", "reasons": "Powód"}
    fields["seen"] = clerk.post(url, fields).context["draft"].mark
    page = clerk.post(url, fields)
    assert "is owed 60.00 zł" in questions(page) and "Issue the letter" in page.text and not Document.objects.exists()
    confirmed(clerk, url, fields)
    letter = words(Document.objects.get())
    assert "przerwę z dnia 20.05.2026" in letter and "dopuszczaln" not in letter.lower()
