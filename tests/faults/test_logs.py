import logging

from billing.invoices import rater
from tests.helpers import bill, command, contract, draft, metered


def test_a_search_for_a_contract_finds_its_whole_way(installed, caplog, django_capture_on_commit_callbacks):
    metered(1)
    contract(2)
    with caplog.at_level(logging.INFO, "billing"):
        with django_capture_on_commit_callbacks(execute=True):
            bill("2026-05")
        command("work")
    assert [line.strip() for line in caplog.messages] == [
        "run 2026-05: opened with 2 contracts to rate",
        "run 2026-05, contract U1: ready",
        "run 2026-05, contract U2: parked reading_missing",
        "run 2026-05: 1 drafts approved",
        "run 2026-05, contract U1: issued as document FV/2026/000001",
        "run 2026-05, document FV/2026/000001, contract U1: PDF stored as 2026/06/FV-2026-000001.pdf",
        "run 2026-05, document FV/2026/000001, contract U1: mail attempt 1: SENT.",
    ]


def test_a_fault_in_rating_is_logged_with_its_run_and_contract(installed, caplog, monkeypatch):
    metered(1)
    monkeypatch.setattr(rater, "_rate_one", lambda *_: 1 / 0)
    assert draft("2026-05").drafts.get().state == "parked"
    assert caplog.messages == ["run 2026-05, contract U1: rating failed"]
    assert "ZeroDivisionError" in caplog.text
