"""Release 0.1.0 did not store what a payment named, and cleared payments in the order of booking."""

from django.db import migrations
from django.db.models import Exists, Min, OuterRef

from billing.payments.clearing import Book

# What a credit met when it was booked is the best record of what it was meant for.
PURPOSES = """
INSERT INTO payments_purpose (entry_id, target_id, revived)
SELECT c.credit_id, c.debit_id, 0 FROM payments_clearing c JOIN payments_entry e ON e.id = c.credit_id
WHERE c.credit_id > c.debit_id AND e.kind IN ('payment', 'document', 'write_off')
GROUP BY c.credit_id, c.debit_id ORDER BY MIN(c.id)
"""


def clear_by_dates(apps, _editor):
    Entry, Account = apps.get_model("payments", "Entry"), apps.get_model("payments", "Account")
    credits = Entry.objects.filter(kind__in=["payment", "document"], amount__lt=0, reversal=None)
    ahead = credits.filter(customer=OuterRef("customer"), pk__lt=OuterRef("pk"), day__gt=OuterRef("day"))
    late = credits.filter(Exists(ahead), kind="payment").order_by().values_list("customer").annotate(since=Min("day"))
    for customer, since in list(late):
        book = Book(customer, apps)
        book.deal(since, hold=Account.objects.filter(pk=customer, refund_asked=True).exists())
        book.save()


class Migration(migrations.Migration):
    dependencies = [("payments", "0002_purposes")]

    operations = [
        migrations.RunSQL(PURPOSES, migrations.RunSQL.noop),
        migrations.RunPython(clear_by_dates, migrations.RunPython.noop),
    ]
