import re

from django.conf import settings

from billing.invoices import finding_names
from common.display import say
from tests.helpers import contract, draft, metered


def items(clerk):
    return {say(item.what): item.count for item in clerk.get("/", headers={"Accept-Language": "en"}).context["items"]}


def test_a_finished_month_is_listed_until_it_is_drafted(clerk, installed):
    metered(1), contract(2)
    assert "Month 2026-05 is over: check and draft it" in items(clerk)
    draft("2026-05")
    listed = items(clerk)
    assert not [what for what in listed if "is over" in what]
    assert (listed["Parked contracts"], listed["Drafts of 2026-05 to issue"]) == (1, 1)


def test_every_code_in_the_manual_has_a_name_on_the_screens():
    manual = (settings.BASE_DIR / "docs/checks.md").read_text("utf-8")
    assert set(re.findall(r"^\| `(\w+)` \|", manual, re.M)) == set(finding_names.NAMES)
