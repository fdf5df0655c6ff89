from billing.invoices.models.documents import Document, Extra, Part, Run
from billing.invoices.models.operator import Counter, Operator
from billing.invoices.models.parallel import EarlierTotal, ParallelRun
from billing.invoices.models.review import Check, Draft, RecentChange, Revision, Waiver

__all__ = [
    "Check",
    "Counter",
    "Document",
    "Draft",
    "EarlierTotal",
    "Extra",
    "Operator",
    "ParallelRun",
    "Part",
    "RecentChange",
    "Revision",
    "Run",
    "Waiver",
]
