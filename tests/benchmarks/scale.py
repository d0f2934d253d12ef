"""What committing costs as stations and nights add up."""

import time
from datetime import date

from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.http import Client
from solarmet.ingest.fetch.storing import commit_wave
from solarmet.sources.archive import Need
from tests.support import samples
from tests.support.agencies import Agencies


def download_and_commit(lake, stations):
    """One year of days for each station from a loopback archive, in the pipeline's waves; then 100 small nights."""
    agencies, client, seconds = Agencies(), Client(lake), {"Download": 0, "Commit": 0}
    ids = [f"24{number:05d}" for number in range(stations)]

    def timed(step, action):
        began = time.perf_counter()
        result = action()
        seconds[step] = seconds.get(step, 0) + time.perf_counter() - began
        return result

    def download(climate_id, high):
        year = {day: {"max": str(high)} for day in samples.days("2001-01-01", 365)}
        agencies.bulk = {(climate_id, 2, 2001): samples.eccc_daily(year, climate_id=climate_id)}
        downloader = Downloader(lake, agencies.mirrors, commits=False, client=client, today=date(2002, 1, 1))
        assert not timed(
            "Download", lambda: downloader.download(Need(f"eccc:{climate_id}", "daily", 2001, 2001))
        ).failures
        return downloader.uncommitted

    with agencies.serving():
        for start in range(0, stations, 100):
            wave = [download(climate_id, 0) for climate_id in ids[start : start + 100]]
            timed("Commit", lambda wave=wave: commit_wave(lake, "wave", wave))
        totals, nights = dict(seconds), []
        for night in range(1, 101):
            changes, seconds["Commit"] = download(ids[0], night / 10), 0
            timed("Commit", lambda changes=changes: commit_wave(lake, "night", [changes]))
            nights.append(seconds["Commit"])
    return totals | {"Commit nights 1 to 10": sum(nights[:10]), "Commit nights 91 to 100": sum(nights[-10:])}
