import sys
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from config.benchmarks import rating


def reported(name):
    out = StringIO()
    call_command("benchmark", name, scale=0.004, stdout=out)
    return out.getvalue().splitlines()


def test_the_rated_year_has_every_charge_and_class_that_the_benchmark_promises():
    year = rating.invoices(rating.made_up_law(), rating.by_month(rating.seeded_load()))
    promised = {"network_variable", "overrun", "capacity", "reactive_inductive", "reactive_capacitive"}
    assert [promised - {line["charge"] for line in month["lines"]} for month in year] == [set()] * 12
    classes = {line["zone"] for month in year for line in month["lines"] if line["charge"] == "capacity"}
    assert classes == {"K1", "K2", "K3", "K4"}


def test_rating_says_what_to_install_without_pysam(monkeypatch):
    monkeypatch.setitem(sys.modules, "PySAM", None)
    with pytest.raises(CommandError, match="pip install NREL-PySAM"):
        reported("rating")


def test_rating_agrees_with_pysam_and_notices_when_it_does_not(monkeypatch):
    pytest.importorskip("PySAM", reason="only the extra `benchmark` brings PySAM")
    assert "agree in each month" in reported("rating")[0]
    monkeypatch.setitem(rating._RATES, "rest", "38.16")
    with pytest.raises(CommandError, match="The charge in rest of 2026-01"):
        reported("rating")


@pytest.mark.slow
def test_the_pdf_benchmark_names_the_subsetter_and_uses_our_font_on_one_side_only():
    lines = reported("pdf")
    assert "with fontTools" in lines[-1]
    assert [line.count("font Invoice") for line in lines] == [1] * len(lines)


@pytest.mark.slow
def test_the_profiles_benchmark_stores_what_it_wrote():
    command, running, shuffled = reported("profiles")
    assert "5952 rows" in command
    assert ("target" in running, "target" in shuffled) == (True, False)
