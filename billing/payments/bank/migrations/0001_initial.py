import common.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('customers', '0001_initial'),
        ('payments', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='HeldFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=250)),
                ('content', models.BinaryField()),
                ('held_at', models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name='Layout',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True, verbose_name='name')),
                ('header', models.JSONField()),
                ('signature', models.CharField(max_length=64, unique=True)),
                ('columns', models.JSONField()),
                ('sample', models.JSONField(default=list)),
            ],
            options={
                'verbose_name': 'column mapping',
                'verbose_name_plural': 'column mappings',
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='Statement',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('file_name', models.CharField(max_length=250, verbose_name='file')),
                ('format', models.CharField(choices=[('mt940', 'MT940'), ('mt942', 'MT942'), ('camt', 'camt.053'), ('table', 'CSV/XLSX')], max_length=5, verbose_name='format')),
                ('account', models.CharField(blank=True, max_length=40, verbose_name='bank account')),
                ('number', models.CharField(blank=True, max_length=40, verbose_name='number')),
                ('first', models.DateField(verbose_name='from')),
                ('last', models.DateField(db_index=True, verbose_name='to')),
                ('opening', common.fields.MoneyField(null=True, verbose_name='opening balance')),
                ('closing', common.fields.MoneyField(null=True, verbose_name='closing balance')),
                ('digest', models.CharField(max_length=64, unique=True)),
                ('added', models.PositiveIntegerField(default=0, verbose_name='new transfers')),
                ('known', models.PositiveIntegerField(default=0, verbose_name='imported before')),
                ('imported_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='imported')),
                ('imported_by', models.CharField(blank=True, max_length=150, verbose_name='imported by')),
            ],
            options={
                'verbose_name': 'bank statement',
                'verbose_name_plural': 'bank statements',
                'ordering': ['-last', '-pk'],
            },
        ),
        migrations.CreateModel(
            name='EarlierNumber',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(db_index=True, max_length=160)),
                ('whole', models.BooleanField()),
                ('entry', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='payments.entry')),
            ],
        ),
        migrations.CreateModel(
            name='Transfer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('format', models.CharField(choices=[('mt940', 'MT940'), ('mt942', 'MT942'), ('camt', 'camt.053'), ('table', 'CSV/XLSX')], max_length=5)),
                ('account', models.CharField(blank=True, max_length=40, verbose_name="operator's account")),
                ('day', models.DateField(db_index=True, verbose_name='date')),
                ('value_day', models.DateField(verbose_name='value date')),
                ('amount', common.fields.MoneyField(db_index=True, verbose_name='amount')),
                ('name', models.CharField(blank=True, max_length=250, verbose_name='counterparty')),
                ('other_account', models.CharField(blank=True, max_length=40, verbose_name="counterparty's account")),
                ('collection', models.CharField(blank=True, max_length=40, verbose_name='collection account')),
                ('title', models.TextField(blank=True, verbose_name='title')),
                ('reference', models.CharField(blank=True, max_length=80, verbose_name="bank's reference")),
                ('lasting_reference', models.CharField(blank=True, max_length=80)),
                ('is_reversal', models.BooleanField(default=False, verbose_name='reversal')),
                ('state', models.CharField(choices=[('waiting', 'waiting'), ('matched', 'booked'), ('aside', "set aside"), ('cancelled', 'cancelled out')], db_index=True, default='waiting', max_length=10, verbose_name='state')),
                ('reason', models.JSONField(null=True)),
                ('by_hand', models.BooleanField(default=False)),
                ('decided_by', models.CharField(blank=True, max_length=150, verbose_name='decided by')),
                ('resembles', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='bank.transfer')),
                ('reverses', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='reversal', to='bank.transfer')),
                ('statements', models.ManyToManyField(related_name='transfers', to='bank.statement')),
            ],
            options={
                'verbose_name': 'transfer',
                'verbose_name_plural': 'transfers',
                'ordering': ['-day', '-pk'],
            },
        ),
        migrations.CreateModel(
            name='Booking',
            fields=[
                ('entry', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='booking', serialize=False, to='payments.entry')),
                ('transfer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='bookings', to='bank.transfer')),
            ],
        ),
        migrations.CreateModel(
            name='Sender',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('account', models.CharField(max_length=40, verbose_name='bank account')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='customers.customer', verbose_name='customer')),
            ],
            options={
                'ordering': ['account', 'pk'],
                'constraints': [models.UniqueConstraint(fields=('account', 'customer'), name='a_sender_is_known_once')],
            },
        ),
    ]
