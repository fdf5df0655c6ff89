import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Upload',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('contracts', 'Contracts'), ('readings', 'Readings'), ('profiles', 'Profiles')], default='readings', max_length=10, verbose_name='contents')),
                ('name', models.CharField(max_length=255, verbose_name='file')),
                ('file', models.FileField(max_length=255, upload_to='uploads/%Y/%m', verbose_name='file')),
                ('replace', models.BooleanField(default=False, help_text='The old values stay in the history.', verbose_name='replace stored values that differ')),
                ('ppe', models.CharField(blank=True, help_text='Only for a profile file that names no point.', max_length=60, verbose_name='PPE')),
                ('state', models.CharField(choices=[('waiting', 'being read'), ('stored', 'stored'), ('refused', 'refused')], db_index=True, default='waiting', max_length=10, verbose_name='state')),
                ('outcome', models.JSONField(default=list)),
                ('warnings', models.JSONField(default=list)),
                ('sent_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='sent')),
                ('sent_by', models.CharField(max_length=150, verbose_name='sent by')),
                ('claimed_at', models.DateTimeField(null=True)),
            ],
            options={
                'verbose_name': 'import',
                'verbose_name_plural': 'imports',
                'ordering': ['-pk'],
            },
        ),
    ]
