"""SQLite drops triggers when it rebuilds a table: a migration that alters `Entry` must set them again."""

from typing import Any

from django.db import migrations

REFUSE = "BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END"
TRIGGERS = {
    "sqlite": [
        f"CREATE TRIGGER journal_no_update BEFORE UPDATE ON journal_entry {REFUSE}",
        f"CREATE TRIGGER journal_no_delete BEFORE DELETE ON journal_entry {REFUSE}",
        "CREATE TRIGGER journal_no_replace BEFORE INSERT ON journal_entry "
        f"WHEN EXISTS (SELECT 1 FROM journal_entry WHERE id = NEW.id) {REFUSE}",
    ],
    "postgresql": [
        "CREATE FUNCTION journal_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION 'the journal is append-only'; END $$",
        "CREATE TRIGGER journal_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON journal_entry "
        "FOR EACH STATEMENT EXECUTE FUNCTION journal_refuse()",
    ],
}


def set_triggers(apps: Any, schema_editor: Any) -> None:
    for statement in TRIGGERS[schema_editor.connection.vendor]:
        schema_editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("journal", "0001_initial")]
    operations = [migrations.RunPython(set_triggers)]
