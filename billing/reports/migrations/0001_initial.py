import common.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('invoices', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='BookAccount',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('purpose', models.CharField(max_length=40, unique=True)),
                ('number', models.CharField(max_length=40)),
            ],
        ),
        migrations.CreateModel(
            name='Heading',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('line', 'Line'), ('vat', 'Vat'), ('outside', 'Outside'), ('measure', 'Measure')], max_length=8)),
                ('issued', models.DateField()),
                ('month', models.DateField(db_index=True)),
                ('corrective', models.BooleanField()),
                ('vat_rate', models.CharField(max_length=10)),
                ('tariff', models.TextField()),
                ('area', models.TextField()),
                ('group', models.TextField()),
                ('charge', models.TextField()),
                ('zone', models.TextField()),
                ('unit', models.TextField()),
                ('quantity', models.BigIntegerField()),
                ('amount', common.fields.MoneyField()),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('issued', 'month', 'kind', 'corrective', 'vat_rate', 'tariff', 'area', 'group', 'charge', 'zone', 'unit'), name='one_heading')],
            },
        ),
        migrations.CreateModel(
            name='Purchase',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField(verbose_name='month')),
                ('point', models.CharField(help_text='Its name or code, the same each month.', max_length=100, verbose_name='supply point')),
                ('kwh', common.fields.ExactField(decimal_places=3, max_digits=14, verbose_name='bought, kWh')),
                ('returned_kwh', common.fields.ExactField(decimal_places=3, default=0, help_text='What flowed out of your network at this point.', max_digits=14, verbose_name='sent back, kWh')),
                ('note', models.CharField(blank=True, max_length=250, verbose_name='description')),
            ],
            options={
                'ordering': ['-month', 'point'],
                'constraints': [models.UniqueConstraint(fields=('month', 'point'), name='one_purchase_a_month', violation_error_message='This month is already entered for this supply point. Change that entry.')],
            },
        ),
        migrations.CreateModel(
            name='Share',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('quantity', models.BigIntegerField()),
                ('amount', common.fields.MoneyField()),
                ('document', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shares', to='invoices.document')),
                ('heading', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shares', to='reports.heading')),
            ],
        ),
    ]
