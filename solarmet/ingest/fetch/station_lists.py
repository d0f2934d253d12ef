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
        failures, failed_details = [], []
        if not offline:
            if not downloader.has_station_list(prefix):
                failures = downloader.download_station_list(prefix).failures
            # The list's second file is useful even without the first.
            failed_details = downloader.download_details(prefix).failures
        if downloader.has_station_list(prefix):
            warnings += [f"{failure}. {station_list.without_details}".rstrip() for failure in failed_details]
        else:
            cause = failures[0] if failures else f"The lake has no {station_list.title}"
            warnings.append(
                f"{cause}. Its stations are left out. To use them, download {station_list.url} and import it."
            )
    return warnings
