import common.fields
import django.core.validators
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
            name='Counter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('series', models.CharField(max_length=60, unique=True)),
                ('first', models.PositiveIntegerField(default=1)),
                ('next', models.PositiveIntegerField(default=1)),
            ],
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField(unique=True, verbose_name='month')),
                ('drafted_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='drafted')),
                ('drafted_by', models.CharField(blank=True, max_length=150, verbose_name='drafted by')),
            ],
            options={
                'verbose_name': 'billing run',
                'verbose_name_plural': 'billing runs',
                'ordering': ['-month'],
            },
        ),
        migrations.CreateModel(
            name='Document',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('invoice', 'invoice'), ('correction', 'correction'), ('debit_note', 'debit note'), ('credit_note', 'credit note'), ('letter', 'letter')], default='invoice', max_length=12, verbose_name='kind')),
                ('reason', models.CharField(blank=True, max_length=240, verbose_name='reason for the correction')),
                ('number', models.CharField(max_length=80, unique=True, verbose_name='number')),
                ('sequence', models.PositiveIntegerField()),
                ('issue_date', models.DateField(db_index=True, verbose_name='issue date')),
                ('due_date', models.DateField(verbose_name='due date')),
                ('first', models.DateField(verbose_name='from')),
                ('last', models.DateField(verbose_name='to')),
                ('parties', models.JSONField()),
                ('vat_totals', models.JSONField()),
                ('net', common.fields.MoneyField(verbose_name='net')),
                ('vat', common.fields.MoneyField(verbose_name='VAT')),
                ('gross', common.fields.MoneyField(verbose_name='gross')),
                ('settlement', models.JSONField(default=list)),
                ('to_pay', common.fields.MoneyField(verbose_name='to pay')),
                ('account', models.JSONField(default=dict)),
                ('content', models.JSONField(default=dict)),
                ('issued_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('issued_by', models.CharField(blank=True, max_length=150)),
                ('corrects', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='corrections', to='invoices.document')),
                ('counter', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='documents', to='invoices.counter')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='documents', to='customers.customer', verbose_name='customer')),
                ('payer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='paid_documents', to='customers.customer', verbose_name='payer')),
                ('run', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='documents', to='invoices.run')),
            ],
            options={
                'verbose_name': 'invoice',
                'verbose_name_plural': 'invoices',
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='Draft',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('waiting', 'being rated'), ('ready', 'ready'), ('parked', 'parked'), ('behind', 'earlier period unbilled'), ('approved', 'being issued'), ('issued', 'issued')], default='waiting', max_length=10, verbose_name='state')),
                ('held', models.BooleanField(default=False, verbose_name='held back')),
                ('warnings', models.PositiveSmallIntegerField(default=0, verbose_name='warnings')),
                ('sheet', models.JSONField(null=True)),
                ('fingerprint', models.CharField(blank=True, max_length=64)),
                ('kwh', models.BigIntegerField(null=True, verbose_name='kWh')),
                ('net', common.fields.MoneyField(null=True, verbose_name='net')),
                ('gross', common.fields.MoneyField(null=True, verbose_name='gross')),
                ('issue_date', models.DateField(null=True)),
                ('approved_by', models.CharField(blank=True, max_length=150)),
                ('claimed_at', models.DateTimeField(null=True)),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='drafts', to='customers.contract', verbose_name='contract')),
                ('document', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='invoices.document', verbose_name='invoice')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='drafts', to='invoices.run')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Extra',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('lines', models.JSONField()),
                ('net', common.fields.MoneyField(verbose_name='net')),
                ('outside_vat', models.BooleanField(default=False, verbose_name='outside VAT')),
                ('origin', models.CharField(blank=True, max_length=100)),
                ('added_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='added')),
                ('added_by', models.CharField(blank=True, max_length=150)),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='extras', to='customers.contract', verbose_name='contract')),
                ('document', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='extras', to='invoices.document', verbose_name='settled on')),
            ],
            options={
                'verbose_name': 'extra lines',
                'verbose_name_plural': 'extra lines',
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Operator',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=250, verbose_name='name')),
                ('nip', models.CharField(max_length=20, verbose_name='NIP')),
                ('street', models.CharField(max_length=200, verbose_name='street')),
                ('postal_code', models.CharField(max_length=12, verbose_name='postal code')),
                ('city', models.CharField(max_length=100, verbose_name='city')),
                ('email', models.EmailField(help_text='Invoices are sent from this address.', max_length=254, verbose_name='email')),
                ('phone', models.CharField(blank=True, max_length=60, verbose_name='phone')),
                ('account', models.CharField(max_length=40, verbose_name='bank account')),
                ('bank', models.CharField(blank=True, max_length=100, verbose_name='bank')),
                ('payment_days', models.PositiveSmallIntegerField(default=14, validators=[django.core.validators.MaxValueValidator(365)], verbose_name='days to pay')),
                ('footer', models.CharField(blank=True, help_text='Such as the court register entry and the emergency phone.', max_length=300, verbose_name='footer of invoices')),
                ('number_pattern', models.CharField(default='FV/{YYYY}/{NNNNNN}', help_text='{YYYY} is the year and {MM} the month of issue; numbers start again when they change. {NNN} is the number.', max_length=40, verbose_name='pattern of invoice numbers')),
                ('correction_pattern', models.CharField(default='KOR/{YYYY}/{NNNNNN}', max_length=40, verbose_name='pattern of correction numbers')),
                ('note_pattern', models.CharField(default='NK/{YYYY}/{NNNNNN}', max_length=40, verbose_name='pattern of debit and credit notes')),
                ('letter_pattern', models.CharField(default='P/{YYYY}/{NNNNNN}', max_length=40, verbose_name='pattern of letters')),
                ('made_up', models.BooleanField(default=False, editable=False)),
            ],
            options={
                'verbose_name': 'operator',
                'verbose_name_plural': 'operator',
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_operator')],
            },
        ),
        migrations.CreateModel(
            name='Revision',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('waiting', 'being rated'), ('ready', 'to correct'), ('parked', 'cannot be rated'), ('dismissed', 'left as issued'), ('approved', 'being issued')], db_index=True, default='waiting', max_length=10, verbose_name='state')),
                ('noticed_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='noticed')),
                ('sheets', models.JSONField(default=dict)),
                ('fingerprint', models.CharField(blank=True, max_length=64)),
                ('remarks', models.JSONField(default=list)),
                ('net', common.fields.MoneyField(null=True, verbose_name='change, net')),
                ('gross', common.fields.MoneyField(null=True, verbose_name='change, gross')),
                ('dismissed', models.CharField(blank=True, max_length=64)),
                ('reason', models.CharField(blank=True, max_length=240)),
                ('issue_date', models.DateField(null=True)),
                ('decided_by', models.CharField(blank=True, max_length=150)),
                ('claimed_at', models.DateTimeField(null=True)),
                ('invoice', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='revision', to='invoices.document', verbose_name='invoice')),
            ],
            options={
                'ordering': ['invoice'],
            },
        ),
        migrations.CreateModel(
            name='Waiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField(null=True)),
                ('key', models.CharField(max_length=64)),
                ('reason', models.CharField(max_length=250, verbose_name='reason')),
                ('given_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('given_by', models.CharField(max_length=150)),
                ('contract', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='waivers', to='customers.contract')),
            ],
        ),
        migrations.CreateModel(
            name='Check',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(db_index=True, max_length=40, verbose_name='code')),
                ('reason', models.JSONField(verbose_name='finding')),
                ('key', models.CharField(max_length=64)),
                ('parks', models.BooleanField()),
                ('draft', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='checks', to='invoices.draft')),
                ('waiver', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='checks', to='invoices.waiver')),
            ],
            options={
                'ordering': ['-parks', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Part',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first', models.DateField()),
                ('last', models.DateField()),
                ('sheet', models.JSONField()),
                ('rate_rows', models.TextField()),
                ('contract', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='parts', to='customers.contract')),
                ('document', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='parts', to='invoices.document')),
                ('previous', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='next', to='invoices.part')),
            ],
            options={
                'ordering': ['pk'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('previous', None)), fields=('contract', 'first'), name='a_period_is_billed_once')],
            },
        ),
        migrations.AddIndex(
            model_name='draft',
            index=models.Index(fields=['state', 'run'], name='draft_by_state'),
        ),
        migrations.AddConstraint(
            model_name='draft',
            constraint=models.UniqueConstraint(condition=models.Q(('state', 'issued'), _negated=True), fields=('run', 'contract'), name='one_draft_in_a_run'),
        ),
        migrations.AddConstraint(
            model_name='document',
            constraint=models.UniqueConstraint(fields=('counter', 'sequence'), name='a_number_is_used_once'),
        ),
    ]
