"""By itself, since PostgreSQL cannot alter a table in the transaction that has changed its rows."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("operations", "0005_ages_and_tracks")]

    operations = [
        migrations.RemoveField(model_name="movement", name="brakes_tested"),
        migrations.RemoveField(model_name="movement", name="loads_agreed"),
    ]
