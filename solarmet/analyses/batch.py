"""What one run covers: several studies, or one study repeated at many stations."""

import re
from pathlib import Path

import polars as pl

from solarmet.analyses.registry import ANALYSES
from solarmet.errors import InputError
from solarmet.lake import snapshot
from solarmet.lake.registry import INVENTORY, STATIONS, USCRN_STATIONS
from solarmet.studies import load_study
from solarmet.studies.fields import Settings
from solarmet.studies.schema import Site, StationId, Stations, Study

PROVINCES = {
    "AB": "ALBERTA", "BC": "BRITISH COLUMBIA", "MB": "MANITOBA", "NB": "NEW BRUNSWICK", "NL": "NEWFOUNDLAND",
    "NS": "NOVA SCOTIA", "NT": "NORTHWEST TERRITORIES", "NU": "NUNAVUT", "ON": "ONTARIO",
    "PE": "PRINCE EDWARD ISLAND", "QC": "QUEBEC", "SK": "SASKATCHEWAN", "YT": "YUKON",
}  # fmt: skip
# Which of the inventory's records can give each kind of data. A month can be made from its days.
_LISTED_AS = {"hourly": ["hourly"], "sky": ["hourly"], "daily": ["daily"], "monthly": ["daily", "monthly"]}


class Batch(Settings):
    """The studies of one run, as built-in names or paths. With a province or stations, each runs at each station."""

    studies: tuple[str, ...]
    province: str | None = None
    stations: tuple[StationId, ...] = ()

    @property
    def name(self) -> str:
        first = load_study(self.studies[0]).name
        return first if len(self.studies) == 1 else f"{first[:50]} and {len(self.studies) - 1} more"

    @property
    def is_one_study(self) -> bool:
        return len(self.studies) == 1 and not (self.province or self.stations)

    def check(self) -> None:
        names = [load_study(each).name for each in self.studies]
        if len(set(names)) < len(names):
            raise InputError("Two of the studies have the same name, so one report would replace the other.")
        if self.province:
            _province_name(self.province)

    def expand(self, lake: Path) -> list[Study]:
        studies = list(map(load_study, self.studies))
        if not (self.province or self.stations):
            return studies
        current = snapshot.load(lake)
        inventory = current.read(lake, INVENTORY)
        places = {
            row["station_id"]: row for table in (inventory, current.read(lake, STATIONS)) for row in table.to_dicts()
        }
        # USCRN's files give only a station's number. Its name is in the station list.
        for station_id, name in current.read(lake, USCRN_STATIONS).select("station_id", "name").rows():
            places[station_id] = places.get(station_id, {}) | {"name": name}
        expanded = [
            _at_station(study, station_id, places.get(station_id, {}))
            for study in studies
            for station_id in dict.fromkeys([*self.stations, *self._in_province(study, inventory)])
        ]
        if not expanded:
            if inventory.is_empty():
                raise InputError("--province needs Environment Canada's station inventory, which is not in the lake.")
            raise InputError(f"No station in {self.province} has the data that the study needs.")
        return expanded

    def _in_province(self, study: Study, inventory: pl.DataFrame) -> list[str]:
        """Those of the province's stations that have some of the years of every section."""
        if not self.province:
            return []
        found = inventory.filter(pl.col("province").str.starts_with(_province_name(self.province)))
        for name, section in study.station_sections.items():
            kinds = (kind for analysis in ANALYSES if analysis.section == name for kind in analysis.downloads)
            frequencies = [frequency for kind in kinds for frequency in _LISTED_AS.get(kind, [])]
            first, last = section.first_year or 1, section.last_year or 9999
            found = found.filter(
                pl.any_horizontal(
                    (pl.col(f"{each}_first_year") <= last) & (pl.col(f"{each}_last_year") >= first)
                    for each in frequencies
                )
            )
        return found["station_id"].to_list()


def _province_name(given: str) -> str:
    wanted = given.upper().replace("É", "E")
    name = PROVINCES.get(wanted) or next((name for name in PROVINCES.values() if wanted.startswith(name)), None)
    if name is None:
        raise InputError(f'"{given}" is not a province or territory. They are {", ".join(PROVINCES)}.')
    return name


def _without_transfer(section: Stations) -> Stations:
    return section.model_copy(update={"model": None}) if getattr(section, "model", None) == "transferred" else section


def _at_station(study: Study, station_id: str, place: dict[str, str | float | None]) -> Study:
    sections = {
        name: section.model_copy(update={"stations": (station_id,)}) for name, section in study.station_sections.items()
    }
    if study.daily_radiation:
        # A station cannot lend a fit to itself. Its own measurements give the calibrated model, scored held out.
        donors = tuple(each for each in study.daily_radiation.fit_from if each != station_id)
        sections["daily_radiation"] = sections["daily_radiation"].model_copy(update={"fit_from": donors})
        if study.daily_radiation.fit_from and not donors:
            sections = {name: _without_transfer(section) for name, section in sections.items()}
    site = None
    if study.site and None not in (place.get("latitude"), place.get("longitude")):
        site = Site.model_validate(
            {"latitude": place["latitude"], "longitude": place["longitude"], "year": study.site.year}
        )
    name = f"{study.name[:48]}-{re.sub(r'[^A-Za-z0-9]+', '-', station_id)[:30]}"
    return study.model_copy(update=sections | {"name": name, "title": place.get("name") or station_id, "site": site})
