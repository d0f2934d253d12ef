"""Applying entries of the journal, and finding the entries that lead from one state of the lake to another."""

from dataclasses import replace

import polars as pl

from solarmet.ingest.load.loader import Loader
from solarmet.ingest.read.parsing import parse_stored
from solarmet.lake import journal
from solarmet.lake.journal import Entry
from solarmet.lake.registry import DOWNLOADS, RAW_FILES, STATIONS, TABLES
from solarmet.lake.snapshot import WHOLE
from solarmet.lake.writer import Transaction
from solarmet.sources import station_lists


class Replay:
    """Applies journal entries to a transaction. Call ``finish`` before reading it; more entries can follow.

    Files skip the check stage, because they were accepted once and a stricter rule must not cost the lake their rows.
    """

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self._loader = Loader(transaction)

    def apply(self, entry: Entry) -> None:
        if "sha256" in entry:
            self._add_file(entry)
        elif "station_id" in entry:
            self._loader.set_utc_offset(entry["station_id"], entry["utc_offset_h"])
        elif "station" in entry:
            self._loader.set_station(entry["station"])
        elif "answers" in entry:
            self.transaction.upsert(DOWNLOADS, journal.answer_rows(entry))
        elif "forget" in entry:
            self._forget(entry["forget"])
        else:
            self._forget_answers(entry["origins"])

    def finish(self) -> None:
        self._loader.finish()
        self.transaction.write_shared_tables()
        self._loader = Loader(self.transaction)

    def _add_file(self, entry: Entry) -> None:
        file = parse_stored(self.transaction.root, entry)
        if "only" in entry:
            own = [each for each in file.datasets if not each.station or each.station.station_id == entry["only"]]
            file = replace(file, datasets=own)
        self._loader.add(file, even_if_seen=entry["even_if_seen"], stored_utc=entry["stored_utc"])

    def _forget(self, station_id: str) -> None:
        self.finish()
        for table in TABLES.values():
            if table.by_station:
                self.transaction.drop(table.name, station_id)
        for station_list in station_lists().values():
            if station_id == station_list.owner:
                self.transaction.remove_rows(station_list.table, station_id)
        self.transaction.keep_only(STATIONS, WHOLE, pl.col("station_id") != station_id)

    def _forget_answers(self, urls: list[str]) -> None:
        """Forget that these URLs were downloaded, so that the next run requests them again."""
        for file in self.transaction.all_files():
            if file.table == DOWNLOADS.name:
                self.transaction.keep_only(DOWNLOADS, file.owner, ~pl.col("url").is_in(urls))


def owners(state: Transaction) -> set[str]:
    """Every station that the lake holds anything for."""
    return {file.owner for file in state.all_files() if file.table in (RAW_FILES.name, DOWNLOADS.name)}


def entries_between(start: Transaction, end: Transaction) -> list[Entry]:
    """Reconstruct lost journal entries from ``raw_files``, ``stations`` and ``downloads`` before and after them."""
    rows_at_start = {row["station_id"]: row for row in start.read(STATIONS).to_dicts()}
    rows_at_end = {row["station_id"]: row for row in end.read(STATIONS).to_dicts()}
    entries: list[Entry] = []
    for owner in sorted(owners(start) | owners(end)):
        row = rows_at_end.get(owner)
        same_files = all(
            start.files(each.name, owner) == end.files(each.name, owner) for each in (RAW_FILES, DOWNLOADS)
        )
        if same_files and row == rows_at_start.get(owner):
            continue
        earlier = journal.ledger_entries(start.read(RAW_FILES, owner))
        files = journal.ledger_entries(end.read(RAW_FILES, owner))
        earlier_answers = start.read(DOWNLOADS, owner)
        answers = end.read(DOWNLOADS, owner)
        if files[: len(earlier)] == earlier and set(earlier_answers["request"]) <= set(answers["request"]):
            files = files[len(earlier) :]
            answers = answers.join(earlier_answers, answers.columns, "anti", nulls_equal=True, maintain_order="left")
        else:
            entries.append({"forget": owner})
        # Described before its files, which may need its position, and after them, since they may change it.
        description = [{"station": row}] if row else []
        entries += [*description, *files, *description] if files else description
        if answers.height:
            entries.append(journal.answers_entry(answers))
    return entries
