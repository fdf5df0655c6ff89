"""Made-up files in the banks' own shapes. Each folder of `inputs` has a file and what it must give."""

import json
from dataclasses import dataclass
from pathlib import Path

from billing.payments.bank import layouts
from billing.payments.bank.models import Layout

OPERATOR = "20999900000000000000000001"


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    expected: dict

    @property
    def in_utf8(self):
        return self.text.encode()

    @property
    def text(self):
        data = self.path.read_bytes()
        try:
            return data.decode("utf-8-sig")
        except UnicodeError:
            return data.decode("iso-8859-2" if b"\xa6" in data else "cp1250")

    def save_mapping(self, columns=None):
        if columns := columns or self.expected.get("mapping"):
            layout = layouts.propose(self.path)
            layout.name, layout.columns = self.name, layout.columns if columns == "guess" else columns
            Layout.objects.filter(signature=layout.signature).delete()
            layout.save()


def _case(path):
    expected = json.loads(path.read_text("utf-8"))
    return Case(path.parent.name, path.parent / expected["file"], expected)


ALL = {each.name: each for each in map(_case, sorted(Path(__file__).parent.glob("inputs/*/expected.json")))}
TABLES = [each for each in ALL.values() if "mapping" in each.expected]
BUILT_IN = [each for each in ALL.values() if each not in TABLES and each.path.suffix != ".zip"]
