"""The site sheet's table and map of stations. A letter identifies each station in both."""

from functools import partial
from itertools import count, product
from string import ascii_uppercase

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import site_map as drawing
from solarmet.report.document import Figure, Grid, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import period, section_name, station_name
from solarmet.studies.schema import Study
from solarmet.wording import number, position

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_MAP_IN = 2.7


def table(results: Results, study: Study) -> Grid:
    stations = _stations(results)
    columns: list[Shown] = [
        Words("letter", heading="Map"),
        Words("station_id", _name),
        Words("distance_km", _away, heading="From the site") if study.site else Words("latitude", place, "Position"),
        Words("first_date", period, heading="Years"),
        Words("section", lambda row: ", ".join(map(section_name, row["sections"])).capitalize()),
    ]
    if any(row["elevation_m"] is not None for row in stations):
        columns.insert(3, Number("elevation_m"))
    return grid(results, "sources", "", columns, stations)


def site_map(results: Results, study: Study) -> Figure | None:
    """The map, centred on the site, or on the first station if the study has no site."""
    placed = [row for row in _stations(results) if None not in (row["latitude"], row["longitude"])]
    if study.site:
        middle = study.site.latitude, study.site.longitude
        caption = "The site (star) and the weather stations (letters)." if placed else "The site."
    elif placed:
        middle, caption = (
            (placed[0]["latitude"], placed[0]["longitude"]),
            "The weather stations. The study does not give a site.",
        )
    else:
        return None
    columns = {"letter": pl.String, "latitude": pl.Float64, "longitude": pl.Float64, "distance_km": pl.Float64}
    stations = pl.DataFrame([{name: row[name] for name in columns} for row in placed], columns)
    draw = partial(drawing.draw, *middle, study.site is not None, stations)
    return Figure("site-map", caption, "sources", draw, _MAP_IN, _MAP_IN)


def place(row: Row) -> str:
    return ABSENT if None in (row["latitude"], row["longitude"]) else position(row["latitude"], row["longitude"])


def _stations(results: Results) -> list[Row]:
    """One row of ``sources`` for each station, merged over the sections that use it. The sizing's come first."""
    uses: dict[str, list[Row]] = {}
    for row in sorted(results.rows("sources"), key=lambda row: row["section"] != "offgrid"):
        uses.setdefault(row["station_id"], []).append(row)
    letters = ("".join(each) for length in count(1) for each in product(ascii_uppercase, repeat=length))
    return [
        {
            **rows[0],
            "letter": letter,
            "first_date": min(row["first_date"] for row in rows),
            "last_date": max(row["last_date"] for row in rows),
            "sections": [row["section"] for row in rows],
        }
        for rows, letter in zip(uses.values(), letters, strict=False)
    ]


def _name(row: Row) -> str:
    marks = "".join(f", {mark}" for mark in ("modelled", "synthetic") if row[mark])
    return f"{station_name(row)} ({row['station_id']}){marks}"


def _away(row: Row) -> str:
    if row["distance_km"] is None:
        return ABSENT
    if row["distance_km"] < 1:
        return "under 1 km"
    return f"{number(row['distance_km'])} km {_COMPASS[round(row['bearing_deg'] / 45) % 8]}"
