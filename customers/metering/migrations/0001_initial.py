import common.fields
import customers.metering.models
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('customers', '0001_initial'),
        ('uploads', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Meter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('serial', models.CharField(max_length=60, verbose_name='meter number')),
                ('multiplier', common.fields.ExactField(decimal_places=4, default=1, max_digits=11, validators=[django.core.validators.MinValueValidator(Decimal('0.0001')), django.core.validators.MaxValueValidator(Decimal('1000000'))], verbose_name='multiplier')),
                ('digits', models.PositiveSmallIntegerField(blank=True, help_text='Needed to recognise a rollover.', null=True, validators=[django.core.validators.MinValueValidator(3), django.core.validators.MaxValueValidator(10)], verbose_name='digits before the decimal mark')),
                ('removed_on', models.DateField(blank=True, help_text='Needed only if no other meter took its place.', null=True, verbose_name='removed on')),
                ('reserve', models.BooleanField(default=False, help_text='Its readings are not billed.', verbose_name='reserve meter')),
                ('point', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='meters', to='customers.deliverypoint', verbose_name='delivery point')),
            ],
            options={
                'verbose_name': 'meter',
                'verbose_name_plural': 'meters',
                'ordering': ['serial'],
            },
        ),
        migrations.CreateModel(
            name='ProfileEstimate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='recorded by')),
                ('superseded_at', models.DateTimeField(editable=False, null=True, verbose_name='superseded')),
                ('channel', models.CharField(choices=customers.metering.models._channels, max_length=30, verbose_name='channel')),
                ('month', models.DateField(verbose_name='month')),
                ('packed', models.BinaryField()),
                ('note', models.CharField(max_length=200, verbose_name='note')),
                ('point', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='profile_estimates', to='customers.deliverypoint')),
            ],
            options={
                'ordering': ['-month', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='ProfileMonth',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='recorded by')),
                ('superseded_at', models.DateTimeField(editable=False, null=True, verbose_name='superseded')),
                ('channel', models.CharField(choices=customers.metering.models._channels, max_length=30, verbose_name='channel')),
                ('month', models.DateField(verbose_name='month')),
                ('packed', models.BinaryField()),
                ('total', common.fields.ExactField(decimal_places=3, editable=False, max_digits=15, verbose_name='total')),
                ('missing', models.PositiveIntegerField(editable=False, verbose_name='quarter-hours missing')),
                ('point', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='profiles', to='customers.deliverypoint', verbose_name='delivery point')),
                ('source', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uploads.upload')),
                ('superseded_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uploads.upload')),
            ],
            options={
                'verbose_name': 'profile',
                'verbose_name_plural': 'profiles',
                'ordering': ['-month', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Reading',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='recorded by')),
                ('superseded_at', models.DateTimeField(editable=False, null=True, verbose_name='superseded')),
                ('register', models.CharField(choices=customers.metering.models._registers, default='active_import', max_length=30, verbose_name='register')),
                ('zone', models.CharField(blank=True, max_length=40, verbose_name='zone')),
                ('day', models.DateField(help_text="The register's state at the end of this day.", verbose_name='date')),
                ('value', common.fields.ExactField(decimal_places=5, max_digits=15, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('9999999999'))], verbose_name='reading')),
                ('method', models.CharField(blank=True, choices=customers.metering.models._methods, max_length=10, verbose_name='method')),
                ('note', models.CharField(blank=True, help_text='For an estimate, it is printed on the invoice.', max_length=200, verbose_name='note')),
                ('estimated_use', common.fields.ExactField(blank=True, decimal_places=3, help_text='Only if the meter was faulty: the use since the previous reading, or the maximum, multiplied.', max_digits=12, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('999999999'))], verbose_name='use billed instead')),
                ('estimated_since', models.DateField(editable=False, null=True)),
                ('meter', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='readings', to='metering.meter', verbose_name='meter')),
                ('source', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uploads.upload')),
                ('superseded_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uploads.upload')),
            ],
            options={
                'verbose_name': 'reading',
                'verbose_name_plural': 'readings',
                'ordering': ['-day', 'pk'],
            },
        ),
        migrations.AddConstraint(
            model_name='meter',
            constraint=models.UniqueConstraint(fields=('point', 'serial'), name='meter_is_unique_at_its_point'),
        ),
        migrations.AddConstraint(
            model_name='profileestimate',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at', None)), fields=('point', 'channel', 'month'), name='one_estimate_a_month'),
        ),
        migrations.AddConstraint(
            model_name='profilemonth',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at', None)), fields=('point', 'channel', 'month'), name='one_profile_a_month'),
        ),
        migrations.AddIndex(
            model_name='reading',
            index=models.Index(fields=['-day'], name='reading_by_day'),
        ),
        migrations.AddConstraint(
            model_name='reading',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at', None)), fields=('meter', 'register', 'zone', 'day'), name='one_reading_a_day'),
        ),
    ]
