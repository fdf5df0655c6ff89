import common.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('customers', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Paper',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('quote', 'connection quote'), ('advance', 'advance invoice'), ('charge', 'charge')], max_length=10)),
                ('cancelled', models.BooleanField(default=False)),
                ('token', models.UUIDField(null=True, unique=True)),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Fee',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('service', 'ordered services'), ('restoring', 'restoring supply'), ('connection', 'connection to the network'), ('illegal', 'illegal consumption')], max_length=12, verbose_name='kind')),
                ('day', models.DateField(verbose_name='day')),
                ('place', models.CharField(blank=True, max_length=250, verbose_name='place')),
                ('reference', models.CharField(blank=True, max_length=100, verbose_name='reference')),
                ('request', models.JSONField()),
                ('facts', models.JSONField()),
                ('lines', models.JSONField()),
                ('net', common.fields.MoneyField(verbose_name='net')),
                ('with_vat', models.BooleanField(default=True)),
                ('vat_rounding', models.CharField(default='total', max_length=5)),
                ('token', models.UUIDField(unique=True)),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, max_length=150)),
                ('withdrawn_at', models.DateTimeField(null=True)),
                ('withdrawn_by', models.CharField(blank=True, max_length=150)),
                ('contract', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='fees', to='customers.contract', verbose_name='contract')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='fees', to='customers.customer', verbose_name='customer')),
            ],
            options={
                'verbose_name': 'one-off fee',
                'verbose_name_plural': 'one-off fees',
                'ordering': ['-pk'],
            },
        ),
    ]
