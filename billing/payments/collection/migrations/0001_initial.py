import common.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('customers', '0001_initial'),
        ('invoices', '0001_initial'),
        ('payments', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Arrangement',
            fields=[
                ('customer', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='arrangement', serialize=False, to='customers.customer')),
                ('interest', models.CharField(blank=True, choices=[('interest_civil', 'statutory, for late payment'), ('interest_commercial', 'statutory, in commercial transactions'), ('agreed', 'at an agreed rate'), ('none', 'not charged')], help_text='Left empty, a business pays the commercial rate and a consumer the civil one.', max_length=20, verbose_name='interest')),
                ('agreed_pct', common.fields.ExactField(blank=True, decimal_places=2, max_digits=11, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0.01')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='agreed rate, % a year')),
                ('paused_until', models.DateField(blank=True, null=True, verbose_name='no reminders until')),
                ('reason', models.CharField(blank=True, max_length=250, verbose_name='reason')),
            ],
            options={
                'verbose_name': 'reminders and interest',
                'verbose_name_plural': 'reminders and interest',
            },
        ),
        migrations.CreateModel(
            name='Charged',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('until', models.DateField()),
                ('amount', common.fields.MoneyField()),
                ('decided_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('decided_by', models.CharField(blank=True, max_length=150)),
                ('debt', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='interest_charged', to='payments.entry')),
                ('note', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='interest_charged', to='invoices.document')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Reminder',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('level', models.PositiveSmallIntegerField(choices=[(1, 'reminder'), (2, 'demand for payment'), (3, 'final demand')])),
                ('day', models.DateField()),
                ('amount', common.fields.MoneyField()),
                ('debts', models.JSONField()),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='reminders', to='customers.customer')),
                ('letter', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='reminder', to='invoices.document')),
            ],
            options={
                'ordering': ['day', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Rules',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first_days', models.PositiveSmallIntegerField(default=7, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(365)], verbose_name='days overdue before a reminder')),
                ('next_days', models.PositiveSmallIntegerField(default=14, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(365)], verbose_name='days between reminders')),
                ('least_reminded', common.fields.MoneyField(default=Decimal('10.00'), validators=[django.core.validators.MinValueValidator(0)], verbose_name='least arrears to remind of, zł')),
                ('least_interest', common.fields.MoneyField(default=Decimal('5.00'), validators=[django.core.validators.MinValueValidator(0)], verbose_name='least interest for a note, zł')),
            ],
            options={
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_set_of_collection_rules')],
            },
        ),
    ]
