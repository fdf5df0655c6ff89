import common.fields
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
            name='Entry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('opening', 'opening balance'), ('document', 'document'), ('payment', 'payment'), ('refund', 'refund'), ('write_off', 'write-off'), ('reversal', 'reversal')], max_length=10, verbose_name='kind')),
                ('day', models.DateField(db_index=True, verbose_name='date')),
                ('due_date', models.DateField(verbose_name='due date')),
                ('amount', common.fields.MoneyField(verbose_name='amount')),
                ('cash', models.BooleanField(default=False, verbose_name='in cash')),
                ('reference', models.CharField(blank=True, max_length=80, verbose_name='earlier number')),
                ('note', models.CharField(blank=True, max_length=250, verbose_name='description')),
                ('origin', models.CharField(blank=True, max_length=100)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='entered')),
                ('entered_by', models.CharField(blank=True, max_length=150, verbose_name='entered by')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='entries', to='customers.customer', verbose_name='customer')),
                ('document', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='entry', to='invoices.document')),
                ('reverses', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='reversal', to='payments.entry')),
            ],
            options={
                'verbose_name': 'entry',
                'verbose_name_plural': 'entries',
                'ordering': ['day', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Account',
            fields=[
                ('customer', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='account', serialize=False, to='customers.customer', verbose_name='customer')),
                ('balance', common.fields.MoneyField(default=0, verbose_name='balance')),
                ('refund_asked', models.BooleanField(default=False, verbose_name='refund asked for')),
                ('collection_account', models.CharField(blank=True, help_text="Printed on this customer's invoices in place of the operator's account.", max_length=40, verbose_name='collection account')),
            ],
            options={
                'verbose_name': 'account',
                'verbose_name_plural': 'accounts',
                'constraints': [models.UniqueConstraint(condition=models.Q(('collection_account', ''), _negated=True), fields=('collection_account',), name='one_owner_an_account')],
            },
        ),
        migrations.CreateModel(
            name='Clearing',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('amount', common.fields.MoneyField(verbose_name='amount')),
                ('day', models.DateField(db_index=True, verbose_name='date')),
                ('credit', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='meets', to='payments.entry')),
                ('debit', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='met_by', to='payments.entry')),
            ],
            options={
                'ordering': ['day', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Policy',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('show_arrears', models.BooleanField(default=True, help_text='Switch it off if payments are booked elsewhere.', verbose_name='show arrears on invoices')),
                ('collection_prefix', models.CharField(blank=True, help_text='The digits that the bank gave for mass payments, without the two check digits. With it, each customer gets an account of their own with their next invoice.', max_length=30, verbose_name='prefix of collection accounts')),
            ],
            options={
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_payments_policy')],
            },
        ),
        migrations.CreateModel(
            name='OpenItem',
            fields=[
                ('entry', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='open', serialize=False, to='payments.entry')),
                ('due_date', models.DateField(db_index=True, verbose_name='due date')),
                ('left', common.fields.MoneyField(verbose_name='left')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='open_items', to='customers.customer', verbose_name='customer')),
            ],
            options={
                'ordering': ['due_date', 'pk'],
            },
        ),
        migrations.AddIndex(
            model_name='entry',
            index=models.Index(fields=['kind', 'day'], name='entry_by_kind'),
        ),
    ]
