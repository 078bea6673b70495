import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('assessments', '0001_initial'),
        ('ledger', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='EvidencePack',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('methodologies', models.TextField(help_text='Their codes, with spaces between.')),
                ('purpose', models.TextField(blank=True)),
                ('channel', models.CharField(choices=[('command', 'Command line'), ('web', 'Web'), ('api', 'API')], max_length=10)),
                ('editions', models.IntegerField()),
                ('prices', models.IntegerField()),
                ('entries', models.IntegerField()),
                ('files', models.JSONField(help_text='The SHA-256 of every file in the pack but the seal, by name.')),
                ('exported_at', models.DateTimeField()),
                ('exported_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'base_manager_name': 'objects',
            },
        ),
        migrations.CreateModel(
            name='HistoricalEdition',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('methodology', models.CharField(max_length=80)),
                ('day', models.DateField()),
                ('checkpoint', models.TextField(help_text='The signed note that the report prints. It covers the prices.')),
                ('published_at', models.DateTimeField()),
                ('history_id', models.BigAutoField(editable=False, primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_change_reason', models.TextField()),
                ('history_user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('pdf', models.ForeignKey(blank=True, db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='ledger.storedfile')),
                ('published_by', models.ForeignKey(blank=True, db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('run', models.ForeignKey(blank=True, db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='assessments.run')),
            ],
            options={
                'verbose_name': 'historical edition',
                'verbose_name_plural': 'historical editions',
                'ordering': ('-history_id',),
                'get_latest_by': 'history_id',
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalEvidencePack',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('methodologies', models.TextField(help_text='Their codes, with spaces between.')),
                ('purpose', models.TextField(blank=True)),
                ('channel', models.CharField(choices=[('command', 'Command line'), ('web', 'Web'), ('api', 'API')], max_length=10)),
                ('editions', models.IntegerField()),
                ('prices', models.IntegerField()),
                ('entries', models.IntegerField()),
                ('files', models.JSONField(help_text='The SHA-256 of every file in the pack but the seal, by name.')),
                ('exported_at', models.DateTimeField()),
                ('history_id', models.BigAutoField(editable=False, primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_change_reason', models.TextField()),
                ('exported_by', models.ForeignKey(blank=True, db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('history_user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical evidence pack',
                'verbose_name_plural': 'historical evidence packs',
                'ordering': ('-history_id',),
                'get_latest_by': 'history_id',
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='Edition',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('methodology', models.CharField(max_length=80)),
                ('day', models.DateField()),
                ('checkpoint', models.TextField(help_text='The signed note that the report prints. It covers the prices.')),
                ('published_at', models.DateTimeField()),
                ('pdf', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('published_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='editions', to='assessments.run')),
            ],
            options={
                'abstract': False,
                'base_manager_name': 'objects',
                'indexes': [models.Index(fields=['day'], name='reports_edi_day_0f2557_idx')],
                'constraints': [models.UniqueConstraint(fields=('methodology', 'day'), name='one_edition_per_day')],
            },
        ),
    ]
