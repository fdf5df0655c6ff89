import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('delivery', '0001_initial'),
        ('invoices', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='mail',
            name='document',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='mails', to='invoices.document', verbose_name='invoice'),
        ),
        migrations.AddField(
            model_name='pdf',
            name='document',
            field=models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='pdf', to='invoices.document'),
        ),
        migrations.AddIndex(
            model_name='mail',
            index=models.Index(fields=['state', 'next_attempt'], name='mail_by_state'),
        ),
        migrations.AddIndex(
            model_name='pdf',
            index=models.Index(condition=models.Q(('sha256', '')), fields=['id'], name='pdf_waiting'),
        ),
    ]
