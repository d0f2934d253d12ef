"""Getting the archives' lists of stations into the lake, for a search."""

from pathlib import Path

from solarmet.ingest.fetch.downloading import Downloader, mirrors_from_environment
from solarmet.sources import STATION_LISTS


def obtain_lists(lake: Path, place: tuple[float, float] | None, *, offline: bool) -> list[str]:
    """Download those that the lake lacks and the place could be in. Returns a line for each that is still lacking."""
    downloader = Downloader(lake, mirrors_from_environment())
    lacks = []
    for prefix, station_list in STATION_LISTS.items():
        if place and not station_list.may_cover(*place):
            continue
        failures, notes = [], []
        if not offline:
            if not downloader.has_list(prefix):
                failures = downloader.download_inventory(prefix).failures
            # The second list can stand in for the first.
            notes = downloader.download_details(prefix).notes
        if downloader.has_list(prefix):
            lacks += notes
        else:
            cause = failures[0] if failures else f"The lake has no {station_list.title}"
            lacks.append(
                f"{cause}. Its stations are left out. To use them, give {station_list.url} to `solarmet import`."
            )
    return lacks
