from django.db import migrations

from billing.invoices import sealing
from common.work import batched


def seal_earlier_documents(apps, schema_editor):
    documents = apps.get_model("invoices", "Document").objects
    for ids in batched(documents.filter(seal="").values_list("pk", flat=True), 500):
        batch = list(documents.filter(pk__in=ids).prefetch_related("parts"))
        for document in batch:
            document.seal = sealing.seal(document, document.parts.all())
        documents.bulk_update(batch, ["seal"])


class Migration(migrations.Migration):
    dependencies = [("invoices", "0004_queues_and_seals")]

    operations = [migrations.RunPython(seal_earlier_documents, migrations.RunPython.noop)]
