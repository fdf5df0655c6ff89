import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('invoices', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Link',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('environment', models.CharField(choices=[('off', 'off'), ('test', 'test environment'), ('demo', 'demo environment'), ('production', 'production')], default='off', max_length=10, verbose_name='environment')),
                ('claimed_at', models.DateTimeField(null=True)),
                ('paused_until', models.DateTimeField(default=django.utils.timezone.now)),
                ('limited_until', models.DateTimeField(default=django.utils.timezone.now)),
                ('failures', models.PositiveIntegerField(default=0)),
                ('problem', models.JSONField(null=True)),
                ('calls', models.JSONField(default=dict)),
            ],
            options={
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_ksef_link')],
            },
        ),
        migrations.CreateModel(
            name='Session',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('environment', models.CharField(choices=[('off', 'off'), ('test', 'test environment'), ('demo', 'demo environment'), ('production', 'production')], max_length=10)),
                ('reference', models.CharField(max_length=64)),
                ('batch', models.BooleanField(default=False)),
                ('closed', models.BooleanField(default=False)),
                ('checks', models.PositiveIntegerField(default=0)),
                ('next_check', models.DateTimeField(db_index=True, default=django.utils.timezone.now, null=True)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('environment', 'reference'), name='one_ksef_session')],
            },
        ),
        migrations.CreateModel(
            name='EInvoice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('xml', models.BinaryField()),
                ('sha256', models.CharField(max_length=64)),
                ('original_number', models.CharField(blank=True, max_length=36)),
                ('state', models.CharField(choices=[('outside', 'outside KSeF'), ('waiting', 'waiting'), ('sent', 'being checked'), ('accepted', 'in KSeF'), ('rejected', 'rejected by KSeF'), ('void', 'void')], db_index=True, default='outside', max_length=10, verbose_name='state')),
                ('environment', models.CharField(choices=[('off', 'off'), ('test', 'test environment'), ('demo', 'demo environment'), ('production', 'production')], default='off', max_length=10, verbose_name='environment')),
                ('ksef_number', models.CharField(blank=True, db_index=True, max_length=36, verbose_name='KSeF number')),
                ('entered_by', models.CharField(blank=True, max_length=150)),
                ('receipt', models.BinaryField(null=True)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('next_attempt', models.DateTimeField(default=django.utils.timezone.now)),
                ('code', models.PositiveIntegerField(null=True)),
                ('answer', models.TextField(blank=True)),
                ('document', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='einvoice', to='invoices.document', verbose_name='invoice')),
                ('session', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='einvoices', to='ksef.session')),
            ],
            options={
                'ordering': ['pk'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('ksef_number', ''), _negated=True), fields=('environment', 'ksef_number'), name='one_ksef_number')],
            },
        ),
    ]
