import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Mapping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=80, unique=True, verbose_name='name')),
                ('header', models.JSONField(default=list)),
                ('columns', models.JSONField(default=dict)),
                ('kinds', models.JSONField(default=dict)),
                ('unit', models.CharField(choices=[('kWh', 'kWh, kvarh'), ('Wh', 'Wh, varh'), ('MWh', 'MWh, Mvarh'), ('kW', 'mean power, kW or kvar')], max_length=3, verbose_name='unit')),
                ('stamp', models.CharField(choices=[('start', "the interval's start"), ('end', "the interval's end")], max_length=5, verbose_name='the time marks')),
                ('clock', models.CharField(choices=[('local', 'official time'), ('winter', 'winter time all year'), ('utc', 'UTC')], default='local', max_length=6, verbose_name='clock')),
                ('minutes', models.PositiveSmallIntegerField(blank=True, choices=[(15, '15 minutes'), (60, '60 minutes')], null=True, verbose_name='interval')),
                ('saved_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='saved')),
                ('saved_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='saved by')),
            ],
            options={
                'verbose_name': 'column mapping',
                'verbose_name_plural': 'column mappings',
                'ordering': ['name'],
            },
        ),
    ]
