"""Making every table again from the raw store."""

from itertools import groupby
from pathlib import Path

from solarmet.errors import SolarmetError
from solarmet.ingest.loader import Loader
from solarmet.ingest.parsing import parse_stored
from solarmet.lake import raw, snapshot
from solarmet.lake.reader import existing_snapshot
from solarmet.lake.registry import DOWNLOADS
from solarmet.lake.snapshot import DataFile
from solarmet.lake.writer import transaction
from solarmet.terminal import progress_bar


def rebuild(lake: Path) -> int:
    """Apply the journal from its start, and give the number of its entries.

    Results, and the memory of what was downloaded, do not come from raw files. They stay if they are intact.
    """
    existing_snapshot(lake)
    with transaction(lake, "rebuild") as work:
        if not (entries := list(raw.journal(lake, work.base.id))) and work.base.observations_id:
            raise SolarmetError(f"{lake} has no raw files on record to rebuild from.")
        spoilt_studies = {file.owner for file in work.base.files if file.is_result and not _intact(lake, file)}
        for file in work.base.files:
            stays = (
                file.owner not in spoilt_studies
                if file.is_result
                else file.table == DOWNLOADS.name and _intact(lake, file)
            )
            if not stays:
                work.drop(file.table, file.owner)

        # Stopping where each snapshot did also writes its files again, which is needed only if some are damaged.
        older = {file for number in snapshot.ids(lake) for file in snapshot.load(lake, number).files} - set(
            work.base.files
        )
        stepwise = not all(_intact(lake, file) for file in older)
        with progress_bar("Rebuilding", len(entries)) as advance:
            for _, step in groupby(entries, lambda entry: stepwise and entry["snapshot"]):
                loader = Loader(work)
                for entry in step:
                    if "sha256" in entry:
                        loader.add(
                            parse_stored(lake, entry),
                            even_if_seen=entry["even_if_seen"],
                            stored_utc=entry["stored_utc"],
                        )
                    else:
                        loader.set_utc_offset(entry["station_id"], entry["utc_offset_h"])
                    advance()
                loader.finish()
                work.write_shared_tables()
        work.changes.journal.clear()
    return len(entries)


def _intact(lake: Path, file: DataFile) -> bool:
    return (lake / file.path).exists() and raw.sha256((lake / file.path).read_bytes()) == file.sha256
