import io
import json

import pytest
from django.core.management import call_command

from tests.operations.records.files import by_heading, csv_rows, sheets

DEMO = ["open_siding", "open_siding", "crossing_described", "crossing_described"]


@pytest.fixture
def export(railway, capsys):
    def export(*arguments):
        try:
            call_command("export", *map(str, arguments), "--json")
        except SystemExit as stopped:
            assert stopped.code == 1
        printed = capsys.readouterr()
        assert not printed.err
        return json.loads(printed.out)

    return export


def test_the_whole_journal_is_written_oldest_first_in_either_format(export, write, tmp_path):
    write("fault", siding=None, crossing="puka")

    assert (
        export(tmp_path / "all.csv")["entries"] == export(tmp_path / "all.XLSX")["entries"] == len(DEMO) + 1
    )

    in_xlsx = sheets((tmp_path / "all.XLSX").read_bytes())["Journal"]
    for rows in csv_rows((tmp_path / "all.csv").read_bytes()), in_xlsx:
        assert [row["Action"] for row in by_heading(rows)] == [*DEMO, "fault"]


def test_a_siding_and_a_period_narrow_it(export, tmp_path):
    assert export(tmp_path / "a.csv", "--siding", "sawmill")["entries"] == 1
    assert export(tmp_path / "b.csv", "--until", "2020-01-01")["entries"] == 0


def test_a_slip_is_named_and_leaves_nothing_behind(export, tmp_path):
    slips = {
        "unknown_format": [tmp_path / "a.pdf"],
        "unwritable_file": [tmp_path / "absent" / "a.csv"],
        "unknown_siding": [tmp_path / "a.csv", "--siding", "nowhere"],
        "invalid": [tmp_path / "a.csv", "--since", "yesterday"],
    }
    for code, arguments in slips.items():
        assert [finding["code"] for finding in export(*arguments)["findings"]] == [code]
    assert not list(tmp_path.iterdir())


def test_a_file_is_replaced_only_when_asked_and_only_by_a_whole_one(export, tmp_path, monkeypatch):
    def disk_fills(table):
        yield b"half"
        raise OSError(28, "No space left on device")

    (file := tmp_path / "a.csv").write_text("earlier")
    assert export(file)["findings"][0]["code"] == "file_exists"
    with monkeypatch.context() as patch:
        patch.setattr("operations.management.commands.export.csv_chunks", disk_fills)
        assert "No space left" in export(file, "--overwrite")["findings"][0]["message"]
    assert (file.read_text(), list(tmp_path.iterdir())) == ("earlier", [file])

    assert export(file, "--replace")["ok"]
    assert len(csv_rows(file.read_bytes())) == len(DEMO) + 1


def test_a_terminal_sees_the_progress(railway, tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    call_command("export", tmp_path / "a.csv")

    assert f"{len(DEMO)}/{len(DEMO)}" in terminal.getvalue()
