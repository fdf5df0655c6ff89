import json
from decimal import Decimal

import pytest

from billing.invoices.models import Revision
from common.access.models import Action
from config.tasks import drain
from customers.metering.models import ProfileMonth, Reading
from customers.uploads import deciding
from customers.uploads.models import SourceFile, Upload
from tests.helpers import bill, contract, metered, ppe


def reading(**changes):
    usual = {"ppe": ppe(1), "meter": "M-U1", "date": "2026-05-31", "register": "active_import", "value": "1660"}
    return usual | changes


def interval(start="2026-05-01T00:00+02:00", **changes):
    return {"ppe": ppe(1), "start": start, "minutes": 15, "active_import": "1.125"} | changes


def counts(answer):
    assert answer.status_code == 200, answer.json()
    return tuple(answer.json()[name] for name in ("new", "replaced", "unchanged"))


def places(answer):
    return answer.status_code, [(error["item"], error["field"]) for error in answer.json()["errors"]]


def test_readings_are_an_import_that_repeats_harmlessly_and_can_be_undone(program):
    contract()
    items = reading(date="2026-04-30", value=1000, multiplier=20, method="remote"), reading()
    assert counts(program.send("readings", *items)) == (2, 0, 0)
    assert counts(program.send("readings", *items)) == (0, 0, 2)
    upload = Upload.objects.get()
    assert (upload.name, upload.stored_by, upload.state) == ("API-odczyty-zdalne.csv", "meters", "stored")
    first = Reading.objects.get(value=1000)
    assert (first.meter.multiplier, first.method, first.recorded_by) == (20, "remote", "meters")
    assert set(Action.objects.values_list("user", flat=True)) == {"meters"}
    deciding.undo(upload.pk)
    assert not Reading.objects.current().exists()


def test_a_differing_reading_needs_replace_and_then_proposes_a_correction(program):
    metered(), bill("2026-05")
    items = reading(date="2026-06-30", value=2000), reading(value=1760)
    refused = program.send("readings", *items)
    assert places(refused) == (409, [(1, "value"), (None, None)])
    assert "1660 is stored, and 1760 was sent" in refused.text and "--replace" not in refused.text
    assert (Reading.objects.count(), Upload.objects.count()) == (3, 0)
    assert counts(program.send("readings", *items, replace=True)) == (1, 1, 0)
    drain()
    assert Revision.objects.get().state == Revision.State.READY


def test_json_numbers_are_read_exactly(program):
    contract()
    body = json.dumps({"items": [reading(value="?")]})
    assert counts(program.post("readings", body.replace('"?"', "9.8765432112345e8"))) == (1, 0, 0)
    assert Reading.objects.get().value == Decimal("987654321.12345")
    # As floats, the first would equal the stored value.
    for written in ("987654321.12345000000000000000000001", "NaN", "1e999999", "1e-999999"):
        assert places(program.post("readings", body.replace('"?"', written))) == (422, [(0, "value")]), written


def test_a_bad_item_is_named_with_its_field_and_nothing_is_stored(program):
    contract()
    for field, value in (
        ("ppe", ppe(2)), ("ppe", int(ppe(1))), ("ppe", "x"), ("meter", " "), ("meter", "M" * 61), ("meter", "a\0"),
        ("date", "2026-02-30"), ("date", "31.05.2026"), ("date", 0), ("date", "9999-01-01"), ("register", "czynna"),
        ("value", -1), ("value", "1,5"), ("value", True), ("value", None), ("value", "0.123456"), ("value", [1]),
        ("multiplier", 0), ("multipler", 20), ("digits", 99), ("digits", "6"), ("note", "a\nb"), ("note", "\ud800"),
    ):  # fmt: skip
        answer = program.send("readings", reading(date="2026-04-30", value=1), reading(**{field: value}))
        assert places(answer) == (422, [(1, field)]), (value, answer.json())
    assert not Reading.objects.exists() and not Upload.objects.exists()


def test_items_that_disagree_name_each_other(program):
    contract()
    assert "1660 in item 0" in program.send("readings", reading(), reading(value=1)).text
    assert "but item 0 has" in program.send("profiles", interval(), interval(active_import=2)).text


def test_a_body_that_cannot_be_read_is_refused_in_the_usual_shape(program):
    for body, status, code in (
        ("{", 400, "malformed"),
        (b"\xff\xfe\xfd", 400, "malformed"),
        ("[" * 100_000, 400, "malformed"),
        ('{"replace": false, "replace": true}', 400, "malformed"),
        ("", 422, "invalid"),
        ("[]", 422, "invalid"),
        ('{"items": []}', 422, "invalid"),
        ('{"items": [1]}', 422, "invalid"),
        (" " * 3_000_000, 413, "too_large"),
    ):
        answer = program.post("readings", body)
        assert (answer.status_code, answer.json()["code"]) == (status, code), body[:20]


def test_messages_follow_the_language_of_the_request(program):
    answer = program.post("readings", {"items": [reading()]}, headers={"Accept-Language": "pl"})
    assert "punktu poboru" in answer.json()["errors"][0]["message"]


def test_a_note_stays_text_in_the_kept_file_and_in_the_database(program):
    contract()
    note = '=1+1; "żółć", x'
    assert counts(program.send("readings", reading(note=note))) == (1, 0, 0)
    assert Reading.objects.get().note == note
    assert '" =1+1' in SourceFile.objects.get().path.read_text("utf-8-sig")


def test_a_warning_names_its_item(program):
    metered()
    [warning] = program.send("readings", reading(), reading(date="2026-06-30", value=5)).json()["warnings"]
    assert warning["item"] == 1 and "falls from 1660" in warning["message"]


def test_profiles_keep_both_passes_of_the_repeated_hour_and_need_replace_to_change(program):
    contract()
    items = [interval("2026-10-25T02:00+02:00"), interval("2026-10-25T01:00:00Z", minutes=60, active_export=0.1)]
    assert counts(program.send("profiles", *items)) == (3, 0, 0)
    assert counts(program.send("profiles", *items)) == (0, 0, 3)
    items[1]["active_export"] = 0.2
    assert places(program.send("profiles", *items)) == (409, [(1, "active_export"), (None, None)])
    assert counts(program.send("profiles", *items, replace=True)) == (0, 1, 2)
    totals = dict(ProfileMonth.objects.current().values_list("channel", "total"))
    assert totals == {"active_import": Decimal("2.25"), "active_export": Decimal("0.2")}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"start": "2026-05-01T00:15"}, "start"),
        ({"start": "2026-05-01T00:07+02:00"}, "start"),
        ({"minutes": 30}, "minutes"),
        ({"ppe": ppe(2)}, "ppe"),
        ({"active_import": 10**8}, "active_import"),
        ({"active_import": None}, None),
        ({"start": "2026-05-01T01:15+02:00", "minutes": 60}, None),
    ],
)
def test_a_bad_interval_stores_none_of_the_profile(program, changes, field):
    contract()
    answer = program.send("profiles", interval(), interval(**{"start": "2026-05-01T00:15+02:00"} | changes))
    assert places(answer) == (422, [(1, field)])
    assert not ProfileMonth.objects.exists()


def test_doubtful_values_are_stored_and_named_in_the_answer(program):
    metered()
    (warning,) = program.send("readings", reading(), reading(date="2026-06-30", value="166000")).json()["warnings"]
    assert warning["item"] == 1 and "three times the contracted power" in str(warning)
    answer = program.send("profiles", interval(active_import="1125"))
    assert counts(answer) == (1, 0, 0) and "in Wh instead of kWh" in str(answer.json()["warnings"])


@pytest.mark.parametrize(
    ("stamp", "choice", "day"),
    [
        ("2026-06-01T00:00", "day-before", "2026-05-31"),
        ("2026-05-31T22:00Z", "day-before", "2026-05-31"),
        ("2026-06-01T00:00+02:00", "same-day", "2026-06-01"),
        ("2026-05-31T24:00", None, "2026-05-31"),
        ("2026-05-31", "day-before", "2026-05-31"),
    ],
)
def test_a_reading_s_stamp_closes_the_day_that_the_request_names(program, stamp, choice, day):
    contract()
    assert counts(program.send("readings", reading(date=stamp), midnight=choice)) == (1, 0, 0)
    assert str(Reading.objects.get().day) == day


def test_a_reading_at_midnight_is_refused_until_the_request_says_what_it_closes(program):
    contract()
    answer = program.send("readings", reading(date="2026-06-01T00:00"))
    assert (answer.status_code, "day-before" in answer.text, Reading.objects.count()) == (422, True, 0)
