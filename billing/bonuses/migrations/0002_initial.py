import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('bonuses', '0001_initial'),
        ('customers', '0001_initial'),
        ('invoices', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='bonus',
            name='extra',
            field=models.OneToOneField(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='invoices.extra'),
        ),
        migrations.AddField(
            model_name='bonus',
            name='letter',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='invoices.document', verbose_name='letter'),
        ),
        migrations.AddField(
            model_name='complaint',
            name='contract',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='complaints', to='customers.contract', verbose_name='contract'),
        ),
        migrations.AddField(
            model_name='complaint',
            name='letter',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='invoices.document', verbose_name='letter'),
        ),
        migrations.AddField(
            model_name='bonus',
            name='complaint',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='bonuses', to='bonuses.complaint', verbose_name='complaint'),
        ),
        migrations.AddField(
            model_name='bonus',
            name='late_answer',
            field=models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='delay_bonus', to='bonuses.complaint', verbose_name='late answer to'),
        ),
        migrations.AddField(
            model_name='attachment',
            name='complaint',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='attachments', to='bonuses.complaint'),
        ),
        migrations.AddField(
            model_name='interruption',
            name='points',
            field=models.ManyToManyField(related_name='interruptions', to='customers.deliverypoint'),
        ),
        migrations.AddField(
            model_name='complaint',
            name='interruption',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='complaints', to='bonuses.interruption', verbose_name='interruption'),
        ),
        migrations.AddField(
            model_name='bonus',
            name='interruption',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='bonuses', to='bonuses.interruption', verbose_name='interruption'),
        ),
        migrations.AddConstraint(
            model_name='policy',
            constraint=models.CheckConstraint(condition=models.Q(('id', 1)), name='one_bonus_policy'),
        ),
        migrations.AddConstraint(
            model_name='interruption',
            constraint=models.CheckConstraint(condition=models.Q(('end__gt', models.F('start'))), name='a_break_has_length'),
        ),
    ]
