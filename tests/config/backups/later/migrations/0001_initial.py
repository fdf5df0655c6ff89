from django.db import migrations, models


def fill(apps, _editor):
    """Writes to the frozen documents, and then to a table of its own."""
    documents = apps.get_model("invoices", "Document").objects
    documents.update(number=models.F("number"))
    for document in documents.all():
        apps.get_model("later", "Note").objects.create(number=document.number)


class Migration(migrations.Migration):
    dependencies = [("invoices", "0004_queues_and_seals")]
    operations = [
        migrations.CreateModel("Note", [("id", models.BigAutoField(primary_key=True)), ("number", models.TextField())]),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
