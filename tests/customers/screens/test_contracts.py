from datetime import date
from decimal import Decimal

import pytest

from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs import store
from tariffs.models import Tariff
from tests.helpers import bill, confirmed, contract, draft, metered, ppe, read

pytestmark = pytest.mark.usefixtures("installed")
CUSTOMER = {"code": "K9", "name": "Żółw sp. z o.o.", "street": "Łąkowa 1", "postal_code": "00001", "city": "Łódź"}


def terms(**changes):
    tariff = Tariff.objects.get(code=changes.pop("tariff", "elwo-2026"))
    return {
        "start": "2026-08-01",
        "tariff": tariff.pk,
        "group": "C11",
        "contracted_kw": "12",
        "billing_months": 1,
    } | changes


def errors(response):
    assert response.status_code == 200
    return {name: " ".join(messages) for name, messages in response.context["form"].errors.items()}


def change(clerk, made, **changes):
    return clerk.post(f"/contracts/{made.pk}/terms/new/", terms(**changes))


def test_a_customer_is_checked_tidied_and_found_without_accents(clerk):
    assert "check digit" in errors(clerk.post("/customers/new/", CUSTOMER | {"nip": "9999999998"}))["nip"]
    clerk.post("/customers/new/", CUSTOMER | {"nip": "PL 999-999-99-99"})
    assert Customer.objects.values_list("nip", "postal_code").get() == ("9999999999", "00-001")
    for query, found in (("zolw lodz", True), ("999-999-99-99", True), ("zolw radom", False)):
        assert ("Żółw" in clerk.get("/customers/", {"q": query}).text) == found


def test_a_ppe_with_a_wrong_check_digit_is_refused(clerk):
    assert "check digit" in errors(clerk.post("/points/new/", {"ppe": "590999000000000019"}))["ppe"]


def test_only_a_ppe_that_cannot_be_checked_gets_a_warning(clerk):
    for code, warned in ((ppe(1), False), ("PLZELD0001", True)):
        assert ("older code" in clerk.post("/points/new/", {"ppe": code}, follow=True).text) == warned


def test_a_new_contract_is_stored_with_its_terms_or_not_at_all(clerk):
    taken = contract(fields={"end": date(2026, 8, 15)})
    posted = terms(number="U2", customer="K1", point=ppe(1), contracted_kw="12,5")
    assert "already covers" in errors(clerk.post("/contracts/new/", posted))["__all__"]
    assert clerk.post("/contracts/new/", posted | {"customer": "nobody", "start": "2026-08-16"}).status_code == 200
    assert Contract.objects.get() == taken
    clerk.post("/contracts/new/", posted | {"start": "2026-08-16"})
    assert Terms.objects.get(contract__number="U2", start="2026-08-16").contracted_kw == Decimal("12.5")


def test_only_qualifying_groups_are_offered_and_the_others_say_why(clerk):
    made = contract()
    typed = terms(voltage="nN", contracted_kw="60", group="")
    page = clerk.post(f"/contracts/{made.pk}/terms/new/", typed, headers={"HX-Request": "true"}).text
    assert '<option value="C11" disabled>C11 is for up to 40 kW.' in page
    assert '<option value="B21" disabled>B21 is for supply at SN.' in page
    assert '<option value="C21">' in page and made.terms.count() == 1
    assert "up to 40 kW" in errors(change(clerk, made, contracted_kw="60"))["group"]


def test_a_large_fuse_closes_the_small_groups(clerk, install_tariffs):
    made = contract(start="2009-07-01", tariff="gdynia-2009")
    DeliveryPoint.objects.update(fuse_a=80)
    assert "63 A" in errors(change(clerk, made, tariff="gdynia-2009", start="2009-09-01"))["group"]


def test_contracted_power_stays_within_the_connection(clerk):
    made = contract()
    DeliveryPoint.objects.update(connection_kw=15)
    assert "15 kW" in errors(change(clerk, made, contracted_kw="16"))["contracted_kw"]
    assert "15 kW" in errors(change(clerk, made, monthly_kw="12;" * 11 + "15,5"))["contracted_kw"]
    assert (
        "12 kW"
        in errors(clerk.post(f"/points/{made.point_id}/edit/", {"ppe": ppe(1), "connection_kw": "10"}))["__all__"]
    )


@pytest.mark.parametrize(("start", "free"), [("2026-05-31", True), ("2026-06-01", False), ("2027-01-01", True)])
def test_a_change_of_group_within_a_year_needs_a_reason_except_after_a_new_tariff(clerk, start, free):
    made, bigger = contract(start="2026-01-01"), {"start": start, "group": "C21", "contracted_kw": "50"}
    if not free:
        assert "12 months" in errors(change(clerk, made, **bigger))["reason"]
        bigger["reason"] = "Rozbudowa zakładu"
    assert change(clerk, made, **bigger).status_code == 302


def test_a_charging_stations_group_binds(clerk):
    assert "binds" in errors(change(clerk, contract(group="C11em"), reason="Wniosek"))["group"]


@pytest.mark.parametrize("accepted", [True, False])
def test_lowering_the_power_proposes_the_surcharge(clerk, accepted):
    made = contract()
    page = change(clerk, made, contracted_kw="9")
    assert "surcharge of 10%" in page.text and page.context["form"]["power_reduced"].value() and made.terms.count() == 1
    change(clerk, made, contracted_kw="9", proposed="True", **({"power_reduced": "on"} if accepted else {}))
    assert made.terms.last().power_reduced == accepted


def test_the_municipality_suggests_the_area_and_the_rates_demand_one(clerk, install_tariffs):
    made = contract(start="2010-07-01", tariff="pkp-2010")
    DeliveryPoint.objects.update(municipality="debe wielkie")
    assert clerk.get(f"/contracts/{made.pk}/terms/new/").context["form"].initial["area"] == "mazowiecki"
    found = errors(change(clerk, made, tariff="pkp-2010", start="2010-07-15", group="G11", billing_months=3))
    assert found.keys() == {"area", "phases", "billing_months"}


def test_mended_terms_stay_in_the_history_and_a_stale_form_is_refused(clerk):
    made = contract()
    url = f"/contracts/{made.pk}/terms/{made.terms.get().pk}/"
    clerk.post(url, terms(contracted_kw="14"))
    assert "in the meantime" in errors(clerk.post(url, terms(contracted_kw="15")))["__all__"]
    assert [(each.contracted_kw, each.start, bool(each.superseded_at)) for each in made.terms.all()] == [
        (12, made.start, True),
        (14, made.start, False),
    ]


def test_what_has_been_invoiced_keeps_its_customer_and_cannot_be_deleted(clerk):
    made = metered()
    bill("2026-05")
    contract(2)
    posted = {"number": "U1", "customer": "K2", "point": ppe(2), "start": "2026-05-01", "end": "2026-09-30"}
    assert "its customer cannot change" in clerk.post(f"/contracts/{made.pk}/edit/", posted).text
    confirmed(clerk, f"/contracts/{made.pk}/edit/", posted | {"customer": "K1"})
    made.refresh_from_db()
    assert (made.customer.code, made.point.ppe) == ("K1", ppe(1))
    assert (made.start, made.end, made.invoiced_until) == (date(2026, 5, 1), date(2026, 9, 30), date(2026, 5, 31))
    assert "cannot be deleted" in clerk.post(f"/contracts/{made.pk}/delete/", follow=True).text


def test_a_contract_entered_by_mistake_is_deleted_with_its_draft(clerk):
    made = contract()
    draft("2026-05")
    clerk.post(f"/contracts/{made.pk}/delete/")
    assert not Contract.objects.exists()


def test_traction_is_billed_on_the_energy_entered_for_the_month(clerk, install_tariffs):
    made = contract(start="2010-07-01", tariff="pkp-2010", group="Bt21", contracted_kw=1000)
    for kwh in ("1", "250 000"):
        confirmed(clerk, f"/contracts/{made.pk}/energy/new/", {"month": "2010-07", "charge": "all", "kwh": kwh})
    assert draft("2010-07").drafts.get().kwh == 250_000


def test_the_trial_shows_last_month_under_a_draft_tariff_and_stores_nothing(clerk):
    metered()
    bill("2026-05")
    content = store.load(Tariff.objects.get()).model_dump()
    rates = [
        rate | {"rate": Decimal("0.3587")} if rate["rate"] == Decimal("0.2587") else rate for rate in content["rates"]
    ]
    dates = {"valid_from": date(2027, 4, 1), "valid_to": date(2028, 3, 31)}
    following = type(store.load(Tariff.objects.get()))(
        **content | dates | {"id": "next", "replaces": "elwo-2026", "rates": rates}
    )
    trial = clerk.get(f"/tariffs/{store.save(following, activate=False).tariff.pk}/trial/").context["trial"]
    assert [row.change for row in trial.rows] == [660 * Decimal("0.1")]


def test_declared_energy_is_the_base_of_its_own_charge_only(clerk):
    made = metered(overrun=False)
    read(made, {"2026-06-30": 2000})
    for charge, kwh in (("quality", "500"), ("oze", "100")):
        clerk.post(f"/contracts/{made.pk}/energy/new/", {"month": "2026-05", "charge": charge, "kwh": kwh})
    nets = {line["charge"]: line["net"] for line in bill("2026-05").documents.get().parts.get().sheet["lines"]}
    # 500 × 0.0332, 0.1 × 7.30, and the metered 0.66 × 3.00.
    assert [nets[charge] for charge in ("quality", "oze", "cogeneration")] == ["16.60", "0.73", "1.98"]
    assert draft("2026-06").drafts.get().checks.filter(code="declaration_missing").count() == 2
