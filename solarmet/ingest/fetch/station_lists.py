"""Downloading the archives' station lists for `stations`, `init` and `site`."""

from pathlib import Path

from solarmet.ingest.fetch.downloading import Downloader, mirrors_from_environment
from solarmet.sources import station_lists


def obtain_lists(lake: Path, place: tuple[float, float] | None, *, offline: bool) -> list[str]:
    """Download the lists that the lake lacks and that could cover the place. Return a warning for each that fails."""
    downloader = Downloader(lake, mirrors_from_environment())
    warnings = []
    for prefix, station_list in station_lists().items():
        if place and not station_list.may_cover(*place):
            continue
        failures, notes = [], []
        if not offline:
            if not downloader.has_list(prefix):
                failures = downloader.download_inventory(prefix).failures
            # The list's second file is useful even without the first.
            notes = downloader.download_details(prefix).notes
        if downloader.has_list(prefix):
            warnings += notes
        else:
            cause = failures[0] if failures else f"The lake has no {station_list.title}"
            warnings.append(
                f"{cause}. Its stations are left out. To use them, download {station_list.url} and import it."
            )
    return warnings
