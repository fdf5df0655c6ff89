import django.db.models.deletion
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
                ('kind', models.CharField(blank=True, choices=[('contracts', 'Contracts'), ('readings', 'Readings'), ('profiles', 'Profiles')], max_length=10, verbose_name='contents')),
                ('name', models.CharField(max_length=255, verbose_name='file')),
                ('replace', models.BooleanField(default=False, verbose_name='replace stored values that differ')),
                ('ppe', models.CharField(blank=True, help_text='Only for files that name no delivery point.', max_length=60, verbose_name='PPE')),
                ('mapping', models.PositiveBigIntegerField(blank=True, null=True)),
                ('state', models.CharField(choices=[('waiting', 'being read'), ('previewed', 'awaits a decision'), ('storing', 'being stored'), ('stored', 'stored'), ('refused', 'refused'), ('discarded', 'discarded'), ('undone', 'undone')], db_index=True, default='waiting', max_length=10, verbose_name='state')),
                ('progress', models.PositiveSmallIntegerField(default=0)),
                ('summary', models.JSONField(default=dict)),
                ('errors', models.JSONField(default=list)),
                ('unknown_layout', models.BooleanField(default=False)),
                ('touched', models.JSONField(default=dict)),
                ('sent_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='sent')),
                ('sent_by', models.CharField(blank=True, max_length=150, verbose_name='sent by')),
                ('stored_at', models.DateTimeField(null=True)),
                ('stored_by', models.CharField(blank=True, max_length=150)),
                ('undone_at', models.DateTimeField(null=True)),
                ('undone_by', models.CharField(blank=True, max_length=150)),
                ('claimed_at', models.DateTimeField(null=True)),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
            ],
            options={
                'verbose_name': 'import',
                'verbose_name_plural': 'imports',
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='SourceFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=255)),
                ('file', models.FileField(max_length=255, upload_to='uploads/%Y/%m')),
                ('size', models.PositiveBigIntegerField()),
                ('upload', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='files', to='uploads.upload')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='JournalEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('model', models.CharField(max_length=60)),
                ('created', models.JSONField(default=dict)),
                ('changed', models.JSONField(default=dict)),
                ('upload', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='journal', to='uploads.upload')),
            ],
        ),
    ]
