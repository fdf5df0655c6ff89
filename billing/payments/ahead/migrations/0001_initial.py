import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('customers', '0001_initial'),
        ('invoices', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Plan',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('since', models.DateField(verbose_name='first month')),
                ('estimate', models.JSONField(default=dict)),
                ('changed_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('changed_by', models.CharField(blank=True, max_length=150)),
                ('contract', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='forecast_plan', to='customers.contract')),
            ],
        ),
        migrations.CreateModel(
            name='Forecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField(verbose_name='month')),
                ('cancelled', models.BooleanField(default=False)),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='forecasts', to='customers.contract')),
                ('document', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='invoices.document')),
                ('settled_on', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='invoices.document')),
            ],
            options={
                'verbose_name': 'forecast',
                'verbose_name_plural': 'forecasts',
                'ordering': ['month', 'pk'],
                'indexes': [models.Index(fields=['month'], name='forecast_by_month')],
                'constraints': [models.UniqueConstraint(condition=models.Q(('cancelled', False)), fields=('contract', 'month'), name='a_month_is_forecast_once')],
            },
        ),
        migrations.CreateModel(
            name='Purchase',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.DateField(verbose_name='day')),
                ('kwh', models.PositiveIntegerField(verbose_name='kWh')),
                ('token', models.CharField(blank=True, max_length=60, verbose_name='token or receipt number')),
                ('fixed', models.JSONField(default=list)),
                ('cancelled', models.BooleanField(default=False)),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='purchases', to='customers.contract')),
                ('document', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='invoices.document')),
            ],
            options={
                'verbose_name': 'prepaid purchase',
                'verbose_name_plural': 'prepaid purchases',
                'ordering': ['day', 'pk'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('cancelled', False), models.Q(('token', ''), _negated=True)), fields=('contract', 'token'), name='a_token_is_sold_once')],
            },
        ),
    ]
