from billing.bonuses.models import Bonus, Complaint
from config.demo import data
from tariffs.models import NationalFigure
from tests.helpers import draft


def test_the_demonstration_has_examples_of_each():
    NationalFigure.objects.filter(source="test").delete()
    month = data.build()
    assert set(Complaint.objects.values_list("decision", flat=True)) == {"", *Complaint.Decision.values}
    assert set(Bonus.objects.values_list("kind", flat=True)) == set(Bonus.Kind.values)
    assert set(Bonus.objects.values_list("state", flat=True)) == {"proposed", "on_request", "granted"}
    assert Bonus.objects.exclude(late_answer=None).exists() and not Bonus.objects.filter(net=None).exists()
    sheets = draft(f"{month:%Y-%m}").drafts.exclude(sheet=None).values_list("sheet", flat=True)
    assert {"bonus_voltage", "bonus_outage"} <= {line["charge"] for each in sheets if each for line in each["lines"]}
