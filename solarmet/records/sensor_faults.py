"""Spells in which a pyranometer was dead, stuck or covered. The SQL macro ``sensor_faults`` finds them."""

from dataclasses import replace

import polars as pl

from solarmet.records.reader import Reader
from solarmet.records.selection import Selection

_NO_SPELLS = pl.DataFrame(
    schema={
        "station_id": pl.String,
        "first_date": pl.Date,
        "last_date": pl.Date,
        "days": pl.Int32,
        "sensor_fault": pl.String,
        "excluded": pl.Boolean,
        "mean_mj_m2": pl.Float64,
        "usual_mj_m2": pl.Float64,
    }
)


def sensor_faults(lake: Reader, selection: Selection) -> pl.DataFrame:
    """The rows of the view ``radiation_faults`` that touch the selection's stations and years."""
    # One query for each station lets every section of a study share the result.
    alone = (replace(selection, stations=(each.station_id,)) for each in lake.stations(selection) if not each.modelled)
    spells = pl.concat([_NO_SPELLS, *(lake.rows("sensor_faults", each) for each in alone if lake.has_radiation(each))])
    first_year, last_year = selection.years
    return spells.filter(pl.col("last_date").dt.year() >= first_year, pl.col("first_date").dt.year() <= last_year)


def dates_of_spells(spells: pl.DataFrame) -> pl.DataFrame:
    """Each spell's row, repeated for every ``date`` in it."""
    return spells.with_columns(date=pl.date_ranges("first_date", "last_date")).explode("date").drop_nulls("date")


def without_faults(
    lake: Reader, selection: Selection, rows: pl.DataFrame, measured_on: pl.Expr, values: list[str]
) -> pl.DataFrame:
    """Make gaps of the ``values`` that a faulty sensor gave, as the views do, and tell the reader of the spells.

    ``measured_on`` is each row's local date, or null if the row is not a measurement.
    """
    spells = lake.sensor_faults[selection] = sensor_faults(lake, selection)
    dates = dates_of_spells(spells.filter("excluded"))
    if dates.is_empty():
        return rows
    faulty = pl.struct("station_id", date=measured_on).is_in(dates.select("station_id", "date").to_struct().implode())
    return rows.with_columns(
        pl.when(~faulty).then(pl.col(values)), coverage=pl.when(faulty).then(0.0).otherwise("coverage")
    )
