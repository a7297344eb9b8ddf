from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("siding", "0003_draft")]

    operations = [
        migrations.AddField(model_name="siding", name="names", field=models.JSONField(default=dict)),
        migrations.AddField(model_name="station", name="names", field=models.JSONField(default=dict)),
    ]
