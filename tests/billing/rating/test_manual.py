"""The manual keeps up with the checks."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_every_finding_of_rating_is_listed_with_its_effect():
    sources = [*ROOT.glob("billing/rating/*.py"), ROOT / "customers/metering/registers.py"]
    raised = {
        (code, "parks" if call == "Parked" else "warns")
        for path in sources
        for call, code in re.findall(r'(Parked|warn)\(\s*"(\w+)"', path.read_text("utf-8"))
    }
    listed = re.findall(r"^\| `(\w+)` \| (\w+) \|", (ROOT / "docs/checks.md").read_text("utf-8"), re.MULTILINE)
    assert raised
    assert raised <= set(listed)
