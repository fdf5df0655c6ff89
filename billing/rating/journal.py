"""What rating notices on the way, besides the amounts."""

from dataclasses import dataclass, field

from common.findings import Finding
from common.text import Text


@dataclass
class Journal:
    warnings: list[Finding] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    rate_rows: set[int] = field(default_factory=set)
    figure_rows: set[int] = field(default_factory=set)

    def warn(self, code: str, reason: Text) -> None:
        """For the clerk. It does not stop the invoice."""
        if (finding := Finding(code, reason)) not in self.warnings:
            self.warnings.append(finding)

    def note(self, remark: Text) -> None:
        """For the customer. It is printed on the invoice."""
        if remark not in self.notes:
            self.notes.append(remark)
