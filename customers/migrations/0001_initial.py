import common.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('tariffs', '0001_initial'),
        ('uploads', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Customer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=40, unique=True, verbose_name='customer number')),
                ('name', models.CharField(max_length=250, verbose_name='name')),
                ('nip', models.CharField(blank=True, help_text='Empty for a consumer.', max_length=20, verbose_name='NIP')),
                ('street', models.CharField(max_length=200, verbose_name='street')),
                ('postal_code', models.CharField(max_length=12, verbose_name='postal code')),
                ('city', models.CharField(max_length=100, verbose_name='city')),
                ('country', models.CharField(blank=True, default='PL', help_text='Its two-letter code, such as PL or DE.', max_length=2, verbose_name='country')),
                ('foreign_tax_id', models.CharField(blank=True, help_text='For a foreign business without a NIP. Write an EU VAT number with its prefix.', max_length=50, verbose_name='foreign tax number')),
                ('local_government', models.BooleanField(default=False, help_text='A municipality, county or province. Customers that it pays for are invoiced as its units.', verbose_name='local government')),
                ('email', models.CharField(blank=True, help_text='One address or several. Without one, invoices are printed.', max_length=500, verbose_name='email')),
                ('payment_days', models.PositiveSmallIntegerField(blank=True, help_text='Empty takes the usual term.', null=True, validators=[django.core.validators.MaxValueValidator(365)], verbose_name='days to pay')),
                ('search', models.TextField(default='', editable=False)),
            ],
            options={
                'verbose_name': 'customer',
                'verbose_name_plural': 'customers',
                'ordering': ['code'],
            },
        ),
        migrations.CreateModel(
            name='DeliveryPoint',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('ppe', models.CharField(max_length=60, unique=True, verbose_name='PPE')),
                ('address', models.CharField(blank=True, max_length=250, verbose_name='address')),
                ('municipality', models.CharField(blank=True, help_text='Suggests the tariff area.', max_length=100, verbose_name='municipality')),
                ('route', models.CharField(blank=True, db_index=True, help_text='Points that are read in one round.', max_length=40, verbose_name='reading route')),
                ('station', models.CharField(blank=True, db_index=True, help_text='The place that feeds it. An interruption can be recorded for a whole station.', max_length=60, verbose_name='station')),
                ('connection_kw', common.fields.ExactField(blank=True, decimal_places=3, max_digits=12, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0.001')), django.core.validators.MaxValueValidator(Decimal('1000000'))], verbose_name='connection power, kW')),
                ('fuse_a', common.fields.ExactField(blank=True, decimal_places=0, max_digits=9, null=True, validators=[django.core.validators.MinValueValidator(Decimal('1')), django.core.validators.MaxValueValidator(Decimal('10000'))], verbose_name='fuse, A')),
                ('connection_group', models.CharField(blank=True, choices=[('II', 'II'), ('III', 'III'), ('IV', 'IV'), ('V', 'V'), ('VI', 'VI')], max_length=3, verbose_name='connection group')),
                ('summing_meter', models.CharField(blank=True, help_text='Points with the same name here have their power checked together.', max_length=40, verbose_name='summing meter')),
                ('merged_as', models.CharField(blank=True, help_text="A customer's points with the same name here are classed on the sum of their profiles.", max_length=40, verbose_name='merged for the capacity fee')),
                ('search', models.TextField(default='', editable=False)),
            ],
            options={
                'verbose_name': 'delivery point',
                'verbose_name_plural': 'delivery points',
                'ordering': ['ppe'],
            },
        ),
        migrations.CreateModel(
            name='Contract',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.CharField(max_length=60, unique=True, verbose_name='contract number')),
                ('start', models.DateField(verbose_name='first day')),
                ('end', models.DateField(blank=True, null=True, verbose_name='last day')),
                ('billed_until', models.DateField(blank=True, null=True, verbose_name='billed by the previous system until')),
                ('by_readings', models.BooleanField(default=False, verbose_name='billed from reading to reading')),
                ('joint_invoice', models.BooleanField(default=False, help_text="With this customer's other contracts that are marked so.", verbose_name='on a joint invoice')),
                ('invoiced_until', models.DateField(editable=False, null=True, verbose_name='invoiced until')),
                ('invoiced_at', models.DateTimeField(editable=False, null=True)),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='contracts', to='customers.customer', verbose_name='customer')),
                ('payer', models.ForeignKey(blank=True, help_text='Only if invoices go to someone else, such as the seller under a comprehensive contract.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='paid_contracts', to='customers.customer', verbose_name='payer')),
                ('point', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='contracts', to='customers.deliverypoint', verbose_name='delivery point')),
            ],
            options={
                'verbose_name': 'contract',
                'verbose_name_plural': 'contracts',
                'ordering': ['number'],
            },
        ),
        migrations.CreateModel(
            name='SpecialHours',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='recorded by')),
                ('superseded_at', models.DateTimeField(editable=False, null=True, verbose_name='superseded')),
                ('kind', models.CharField(choices=[('excused', 'overrun caused by the operator'), ('ordered', "overrun on the operator's order"), ('insecure', 'extra security of supply not given')], max_length=10, verbose_name='kind')),
                ('start', models.DateTimeField(verbose_name='from')),
                ('end', models.DateTimeField(verbose_name='to')),
                ('reason', models.CharField(max_length=200, verbose_name='reason')),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='special_hours', to='customers.contract')),
            ],
            options={
                'verbose_name': 'special hours',
                'verbose_name_plural': 'special hours',
                'ordering': ['-start'],
            },
        ),
        migrations.CreateModel(
            name='Terms',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='recorded by')),
                ('superseded_at', models.DateTimeField(editable=False, null=True, verbose_name='superseded')),
                ('start', models.DateField(verbose_name='in force from')),
                ('area', models.CharField(blank=True, max_length=40, verbose_name='area')),
                ('voltage', models.CharField(blank=True, choices=[('nN', 'nN (low)'), ('SN', 'SN (medium)'), ('WN', 'WN (high)')], max_length=2, verbose_name='voltage')),
                ('contracted_kw', common.fields.ExactField(decimal_places=3, max_digits=12, validators=[django.core.validators.MinValueValidator(Decimal('0.001')), django.core.validators.MaxValueValidator(Decimal('1000000'))], verbose_name='contracted power, kW')),
                ('group', models.CharField(max_length=40, verbose_name='tariff group')),
                ('monthly_kw', models.CharField(blank=True, help_text='Twelve values from January to December, separated by semicolons.', max_length=200, verbose_name='power month by month, kW')),
                ('phases', models.PositiveSmallIntegerField(blank=True, choices=[(1, '1'), (3, '3')], null=True, verbose_name='phases')),
                ('billing_months', models.PositiveSmallIntegerField(default=1, validators=[django.core.validators.MinValueValidator(Decimal('1')), django.core.validators.MaxValueValidator(Decimal('12'))], verbose_name='billing period, months')),
                ('sale', models.BooleanField(blank=True, null=True, verbose_name='sale of energy')),
                ('overrun', models.BooleanField(blank=True, null=True, verbose_name='contracted power is checked')),
                ('power_reduced', models.BooleanField(default=False, verbose_name='surcharge for reduced power')),
                ('reactive', models.CharField(blank=True, choices=[('none', 'not billed'), ('whole_day', 'for the whole day'), ('by_zone', 'for each zone')], max_length=10, verbose_name='reactive energy')),
                ('tg_phi0', common.fields.ExactField(blank=True, decimal_places=4, help_text='From 0.2 to 0.4. Empty means 0.4.', max_digits=13, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0.2')), django.core.validators.MaxValueValidator(Decimal('0.4'))], verbose_name='tg φ₀')),
                ('zone_clock', models.CharField(blank=True, choices=[('winter', 'winter time all year'), ('local', 'official time')], max_length=10, verbose_name='zone clock')),
                ('free_days', models.BooleanField(blank=True, null=True, verbose_name='the meter knows days off')),
                ('loss_active_pct', common.fields.ExactField(blank=True, decimal_places=2, help_text='Negative to subtract.', max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('-50')), django.core.validators.MaxValueValidator(Decimal('50'))], verbose_name='active losses, %')),
                ('loss_reactive_pct', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('-100')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='reactive losses, %')),
                ('hours_per_month', common.fields.ExactField(blank=True, decimal_places=3, help_text='For a supply without a meter.', max_digits=12, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('744'))], verbose_name='hours of use per month')),
                ('siren', models.BooleanField(default=False, verbose_name='alarm siren')),
                ('prosumer', models.BooleanField(default=False, verbose_name='prosumer')),
                ('storage', models.CharField(blank=True, choices=[('yes', 'storage'), ('pumped', 'pumped storage with natural inflow'), ('in_plant', 'storage inside a power plant')], max_length=10, verbose_name='energy storage')),
                ('generator', models.BooleanField(default=False, verbose_name='generator')),
                ('prepaid', models.BooleanField(default=False, verbose_name='prepaid meter')),
                ('relief_pct', common.fields.ExactField(blank=True, decimal_places=2, help_text='15 or 25 for listed industry.', max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('1')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='share charged OZE and cogeneration, %')),
                ('cluster_share_pct', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='renewable share in the energy cluster, %')),
                ('security_factor', common.fields.ExactField(blank=True, decimal_places=4, max_digits=13, null=True, validators=[django.core.validators.MinValueValidator(Decimal('1')), django.core.validators.MaxValueValidator(Decimal('10'))], verbose_name='factor for extra security of supply')),
                ('subscriptions', models.PositiveSmallIntegerField(blank=True, help_text='Empty counts the meters.', null=True, validators=[django.core.validators.MaxValueValidator(999)], verbose_name='metering systems or connections')),
                ('reason', models.CharField(blank=True, max_length=250, verbose_name='reason for the change')),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='terms', to='customers.contract')),
                ('source', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uploads.upload')),
                ('superseded_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='uploads.upload')),
                ('tariff', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='tariffs.tariff', verbose_name='tariff')),
            ],
            options={
                'verbose_name': 'terms',
                'verbose_name_plural': 'terms',
                'ordering': ['start', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='AgreedEnergy',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='recorded')),
                ('recorded_by', models.CharField(blank=True, editable=False, max_length=150, verbose_name='recorded by')),
                ('superseded_at', models.DateTimeField(editable=False, null=True, verbose_name='superseded')),
                ('month', models.DateField(verbose_name='month')),
                ('charge', models.CharField(choices=[('all', 'all charges, in a group without a meter'), ('quality', 'the quality charge'), ('oze', 'the OZE fee'), ('cogeneration', 'the cogeneration fee')], default='all', max_length=15, verbose_name='is the base of')),
                ('kwh', common.fields.ExactField(decimal_places=3, max_digits=13, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('1000000000'))], verbose_name='energy, kWh')),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='agreed_energy', to='customers.contract')),
            ],
            options={
                'verbose_name': 'agreed energy',
                'verbose_name_plural': 'agreed energy',
                'ordering': ['-month'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at', None)), fields=('contract', 'month', 'charge'), name='one_agreement_a_month')],
            },
        ),
        migrations.AddConstraint(
            model_name='contract',
            constraint=models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='contract_ends_after_start'),
        ),
        migrations.AddConstraint(
            model_name='terms',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at', None)), fields=('contract', 'start'), name='one_terms_a_day'),
        ),
    ]
