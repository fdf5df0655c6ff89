"""An issued invoice or correction as FA(3), the XML that KSeF takes."""

from billing.delivery.ksef.fa3.checking import check_draft
from billing.delivery.ksef.fa3.invoice import KINDS, advances_of, build

__all__ = ["KINDS", "advances_of", "build", "check_draft"]
