import common.fields
import django.core.validators
import django.db.models.deletion
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('customers', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Attachment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=255)),
                ('file', models.FileField(upload_to='')),
                ('size', models.PositiveIntegerField()),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Complaint',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('billing', 'billing'), ('meter', 'check of the meter'), ('laboratory', 'laboratory check of the meter'), ('voltage', 'voltage deviation'), ('interruption', 'interruption'), ('service', 'service standard'), ('other', 'other matter')], max_length=12, verbose_name='kind')),
                ('received_on', models.DateField(verbose_name='received on')),
                ('due', models.DateField(verbose_name='deadline')),
                ('description', models.TextField(max_length=4000, verbose_name='what the customer says')),
                ('recorded_by', models.CharField(blank=True, max_length=150, verbose_name='recorded by')),
                ('decision', models.CharField(blank=True, choices=[('granted', 'upheld'), ('partly', 'partly upheld'), ('refused', 'not upheld')], db_index=True, max_length=8, verbose_name='decision')),
                ('reasons', models.TextField(blank=True, verbose_name='reasons')),
                ('checked_on', models.DateField(null=True, verbose_name='meter checked on')),
            ],
            options={
                'verbose_name': 'complaint',
                'verbose_name_plural': 'complaints',
                'ordering': ['decision', 'due', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Interruption',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateTimeField(verbose_name='from')),
                ('end', models.DateTimeField(verbose_name='to')),
                ('planned', models.BooleanField(default=False, verbose_name='planned')),
                ('notified_on', models.DateField(blank=True, help_text='For a planned break. Empty if none was given.', null=True, verbose_name='notice given on')),
                ('cause', models.CharField(blank=True, max_length=200, verbose_name='cause')),
                ('station', models.CharField(blank=True, max_length=60, verbose_name='station')),
                ('withdrawn', models.BooleanField(default=False, verbose_name='withdrawn')),
                ('recorded_by', models.CharField(blank=True, max_length=150, verbose_name='recorded by')),
            ],
            options={
                'verbose_name': 'interruption',
                'verbose_name_plural': 'interruptions',
                'ordering': ['-start'],
            },
        ),
        migrations.CreateModel(
            name='Policy',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('outside_vat', models.BooleanField(default=False, help_text='A bonus then lowers the amount due. Otherwise it is a negative line of the invoice, with VAT.', verbose_name='deduct bonuses outside VAT')),
                ('wording', models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name='Agreement',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('planned_break_hours', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('8784'))], verbose_name='one planned break, h')),
                ('unplanned_break_hours', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('8784'))], verbose_name='one unplanned break, h')),
                ('planned_year_hours', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('8784'))], verbose_name='planned breaks in a year, h')),
                ('unplanned_year_hours', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('8784'))], verbose_name='unplanned breaks in a year, h')),
                ('amounts', models.JSONField(default=dict)),
                ('contract', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='bonus_agreement', to='customers.contract')),
            ],
        ),
        migrations.CreateModel(
            name='Bonus',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('voltage', 'voltage deviation'), ('outage', 'undelivered energy'), ('service', 'service standard')], max_length=8, verbose_name='kind')),
                ('state', models.CharField(choices=[('proposed', 'to approve'), ('on_request', 'owed on request'), ('granted', 'granted'), ('declined', 'not granted')], db_index=True, default='proposed', max_length=10, verbose_name='state')),
                ('day', models.DateField(verbose_name='day of the event')),
                ('due', models.DateField(null=True, verbose_name='deadline')),
                ('standard', models.PositiveSmallIntegerField(null=True, verbose_name='service standard')),
                ('days', models.PositiveSmallIntegerField(blank=True, null=True, verbose_name='days of delay')),
                ('deviation_pct', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0.01')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='deviation beyond the permitted limit, %')),
                ('hours', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0.01')), django.core.validators.MaxValueValidator(Decimal('25'))], verbose_name='hours out of range')),
                ('kwh', common.fields.ExactField(blank=True, decimal_places=3, max_digits=12, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100000000'))], verbose_name='energy, kWh')),
                ('price_per_mwh', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0.01')), django.core.validators.MaxValueValidator(Decimal('100000'))], verbose_name='price of energy, zł/MWh')),
                ('override_reason', models.CharField(blank=True, max_length=250, verbose_name='reason for these figures')),
                ('spans', models.JSONField(default=list)),
                ('grounds', models.JSONField(default=list)),
                ('obstacles', models.JSONField(default=list)),
                ('lines', models.JSONField(default=list)),
                ('problems', models.JSONField(default=list)),
                ('net', common.fields.MoneyField(null=True, verbose_name='amount, zł')),
                ('remark', models.CharField(blank=True, max_length=250, verbose_name='reason')),
                ('decided_by', models.CharField(blank=True, max_length=150, verbose_name='decided by')),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='bonuses', to='customers.contract', verbose_name='contract')),
            ],
            options={
                'verbose_name': 'bonus',
                'verbose_name_plural': 'bonuses',
                'ordering': ['day', 'pk'],
            },
        ),
    ]
