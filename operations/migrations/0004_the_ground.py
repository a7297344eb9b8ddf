import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0004_chain"),
        ("operations", "0003_where_the_consist_is"),
        ("siding", "0002_revision"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MissingWagon",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=12)),
                ("last_seen_in", models.CharField(max_length=50)),
            ],
        ),
        migrations.CreateModel(
            name="Undoable",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changes", models.JSONField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="signature",
            name="signed_once",
        ),
        migrations.AddField(
            model_name="inspection",
            name="mended",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="movement",
            name="after",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="followers",
                to="operations.movement",
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="agreed_loads",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="movement",
            name="agreed_tracks",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="movement",
            name="arriving",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="brakes_tested_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="draw_backs_until",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="no_plan",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="movement",
            name="paused_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="paused_in",
            field=models.CharField(blank=True, max_length=30),
        ),
        migrations.AddField(
            model_name="movement",
            name="shoes_unaccounted",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="permission",
            name="oversize_consist",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="stop",
            name="callers",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="wagononsiding",
            name="marked_here",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="wagononsiding",
            name="mass_stated_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AlterField(
            model_name="shoe",
            name="section",
            field=models.CharField(blank=True, max_length=50),
        ),
        migrations.AlterField(
            model_name="wagononsiding",
            name="section",
            field=models.CharField(blank=True, max_length=50),
        ),
        migrations.AddIndex(
            model_name="inspection",
            index=models.Index(fields=["siding", "id"], name="latest_inspection"),
        ),
        migrations.AddConstraint(
            model_name="signature",
            constraint=models.UniqueConstraint(fields=("warning", "movement", "driver"), name="signed_once"),
        ),
        migrations.AddField(
            model_name="missingwagon",
            name="siding",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="missing_wagons", to="siding.siding"
            ),
        ),
        migrations.AddField(
            model_name="undoable",
            name="entry",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="journal.entry"
            ),
        ),
        migrations.AddField(
            model_name="undoable",
            name="movement",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="undoables",
                to="operations.movement",
            ),
        ),
        migrations.AddConstraint(
            model_name="missingwagon",
            constraint=models.UniqueConstraint(fields=("siding", "number"), name="wagon_missing_once"),
        ),
    ]
