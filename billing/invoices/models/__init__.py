from billing.invoices.models.documents import Document, Extra, Part, Run
from billing.invoices.models.operator import Counter, Operator
from billing.invoices.models.review import Check, Draft, Revision, Waiver

__all__ = ["Check", "Counter", "Document", "Draft", "Extra", "Operator", "Part", "Revision", "Run", "Waiver"]
