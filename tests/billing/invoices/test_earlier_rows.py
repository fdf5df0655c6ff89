from billing.invoices.models import EarlierTotal
from tests import helpers


def test_earlier_totals_keep_a_customer_called_suma_and_name_a_sum_that_does_not_add_up(installed, tmp_path):
    lines = ["customer_id;name;net", ";;zł", "K1;Piekarnia;10", "SUMA;Suma sp. z o.o.;5", "Razem;;15", ";Suma;7"]
    (tmp_path / "totals.csv").write_text("\n".join(lines), encoding="utf-8")
    said = helpers.warned("import_totals", "2026-05", tmp_path / "totals.csv")
    assert dict(EarlierTotal.objects.values_list("code", "net")) == {"K1": 10, "SUMA": 5}
    assert ("Row 2: " in said, "Row 5: " in said, "Row 6: " in said) == (True, False, True)
