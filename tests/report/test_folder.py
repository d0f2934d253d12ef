"""A report replaces and removes exactly what an earlier report wrote."""

import errno
import os
from itertools import count
from pathlib import Path

import pytest

from solarmet import InputError, SolarmetError
from solarmet.report.folder import write_folder
from tests.support.reports import report

OLD = report({"index.html": b"old", "report.xlsx": b"old", "tables/old.csv": b"1", "figures/old.svg": b"1"})
NEW = report({"index.html": b"new", "report.xlsx": b"new", "tables/new.csv": b"2"})
LATER = report({"index.html": b"later", "report.xlsx": b"later"})


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def out(tmp_path):
    write_folder(tmp_path / "site", OLD)
    return tmp_path / "site"


@pytest.mark.parametrize("own", [{}, {".DS_Store": b"mine"}, {"tables/mine.csv": b"mine"}])
def test_the_old_report_goes_and_the_users_files_stay(out, own):
    for name, content in own.items():
        (out / name).write_bytes(content)
    write_folder(out, NEW)
    assert files_in(out) == NEW | own
    assert not (out / "figures").exists()
    assert list(out.parent.iterdir()) == [out]


def test_an_imported_file_in_the_folder_survives_two_reports(bench, solarmet):
    logger = bench.write("site/logger.csv", "date,temp_max_c,temp_min_c\n2020-01-01,1,0\n")
    assert solarmet("import", logger, "--station", "camp", "--lat", 60, "--lon", -100).code == 0
    study = bench.write("study.toml", 'name = "camp"\n[monthly]\nstations = ["local:camp"]\n')
    named = report({"index.html": b"old"}, raw_files={"monthly": [{"origin": "logger.csv"}]})
    write_folder(logger.parent, named)
    for _ in range(2):
        assert solarmet("report", study, "--out", logger.parent).code in (0, 3)
        assert logger.exists()
    assert (logger.parent / "index.html").read_bytes().startswith(b"<!")


@pytest.mark.skipif(os.name == "nt", reason="needs links and POSIX permissions")
@pytest.mark.parametrize("extra", [None, "folder", "link", "broken link"])
def test_empty_folders_links_and_modes_stay(out, tmp_path, extra):
    if extra == "folder":
        (out / "extra").mkdir()
    elif extra:
        (out / "extra").symlink_to(tmp_path if extra == "link" else "nowhere")
    out.chmod(0o2750)
    (out / "tables").chmod(0o700)
    write_folder(out, NEW)
    assert os.path.lexists(out / "extra") == bool(extra)
    assert [folder.stat().st_mode & 0o7777 for folder in (out, out / "tables")] == [0o2750, 0o700]


@pytest.mark.parametrize("name", ["index.html", "provenance.json", "tables", "tables/new.csv", "report.xlsx/notes"])
def test_nothing_of_the_users_is_overwritten(bench, name):
    bench.write(f"site/{name}", "mine")
    with pytest.raises(InputError, match=f"would overwrite .*{name.split('/')[0]}"):
        write_folder(bench.folder / "site", NEW)
    assert files_in(bench.folder) == {f"site/{name}": b"mine"}


@pytest.mark.skipif(os.name == "nt", reason="needs links")
@pytest.mark.parametrize("name", ["index.html", "tables"])
def test_nothing_is_written_or_removed_through_a_link(out, name):
    (out / name).rename(out.parent / name)
    (out / name).symlink_to(out.parent / name)
    before = files_in(out.parent)
    with pytest.raises(InputError, match="would overwrite"):
        write_folder(out, NEW)
    assert files_in(out.parent) == before


def test_a_listing_cannot_reach_outside_its_folder(bench, out):
    outside = bench.write("thesis.txt", "mine")
    listing = report({"../thesis.txt": b"mine", str(outside): b"mine", "tables/old.csv": b"1"})
    (out / "provenance.json").write_bytes(listing["provenance.json"])
    write_folder(out, report({"other.html": b""}))
    assert outside.exists()


def test_the_users_edits_to_a_report_are_kept(out, capsys):
    (out / "report.xlsx").write_text("my sums")
    (out / "tables/old.csv").write_text("my rows")
    write_folder(out, NEW)
    (kept,) = out.glob("report.edited-*.xlsx")
    assert files_in(out) == NEW | {kept.name: b"my sums", "tables/old.csv": b"my rows"}
    assert kept.name in capsys.readouterr().err


@pytest.mark.parametrize("name", OLD)
def test_a_report_with_an_emptied_file_is_mended(out, name):
    (out / name).write_bytes(b"")
    write_folder(out, OLD)
    assert files_in(out) == OLD


def test_an_open_workbook_is_named(out, monkeypatch, capsys):
    (out / "~$report.xlsx").write_text("owner")
    replace = Path.replace

    def as_on_windows(source, target):
        if target == out / "report.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(SolarmetError, match=r"report\.xlsx cannot be replaced .* open in another program"):
            write_folder(out, NEW)
    assert files_in(out).items() >= OLD.items()
    write_folder(out, NEW)
    assert files_in(out) == NEW | {"~$report.xlsx": b"owner"}
    assert "report.xlsx seems to be open" in capsys.readouterr().err


def test_the_next_report_clears_up_after_an_interruption_at_any_step(tmp_path, monkeypatch):
    replace = Path.replace
    steps_left = 0

    def interrupted(source, target):
        nonlocal steps_left
        steps_left -= 1
        if steps_left == 0:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    for fatal_step in count(1):
        out = tmp_path / str(fatal_step)
        write_folder(out, OLD)
        (out / "mine.txt").write_text("mine")
        steps_left = fatal_step
        try:
            write_folder(out, NEW)
            break
        except KeyboardInterrupt:
            write_folder(out, LATER)
            assert files_in(out) == LATER | {"mine.txt": b"mine"}
    assert fatal_step > 2 * len(NEW)
