"""Unbroken hourly weather for the energy balance, in years that run from summer to summer."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from solarmet.analyses.coverage import record_coverage
from solarmet.analyses.solar import sunshine
from solarmet.analyses.solar.sky import Sky, modelled_hours
from solarmet.analyses.workspace import NoDataError, Workspace, no_data
from solarmet.lake.registry import DAILY, HOURLY, RADIATION
from solarmet.models.arrays import Times, seconds
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, INTERVALS_AT_ONCE, sample_intervals
from solarmet.studies.schema import Stations

LEAST_KNOWN_SHARE = 0.8
_SLOT = "time_lst"
_FROM_THE_SKY = "modelled from the sky"

# In order of preference. A daily total is spread over its hours as a clear day's would be.
_RADIATION = """
SELECT station_id, start_utc, ghi_w_m2, if(ghi_measured, 'measured', 'modelled by the archive') AS basis
FROM sunshine_hours WHERE ghi_w_m2 IS NOT NULL
"""
_DAILY_TOTALS = """
SELECT station_id, date, ghi_mj_m2, if(modelled_fraction > 0.1, 'modelled by the archive', 'measured daily') AS basis
FROM sunshine_days WHERE ghi_mj_m2 IS NOT NULL
    AND date NOT IN (SELECT middle_lst::DATE FROM sunshine_hours WHERE ghi_w_m2 > 0)
"""
_AIR = "SELECT time_lst, temp_c, wind_m_s FROM design_hours"
_DAILY_AIR = """
SELECT date, arg_min(coalesce(temp_mean_c, (temp_max_c + temp_min_c) / 2), preference) AS daily_temp_c
FROM daily JOIN chosen USING (station_id) WHERE list_contains($stations, station_id) GROUP BY date
"""


@dataclass(frozen=True)
class Weather:
    """``hours`` has ``time_lst, start_utc, winter, ghi_w_m2, basis, sunlit, temp_c, wind_m_s``.

    ``winters`` lists every winter that the record touches, with the share of it that is known.
    """

    hours: pl.DataFrame
    winters: pl.DataFrame
    latitude: float
    longitude: float
    cycled: bool


def read_weather(work: Workspace, section: Stations) -> Weather:
    work.choose(section)
    stations = [work.stations[each] for each in section.stations if each in work.stations]
    station = next((each for each in stations if None not in (each["latitude"], each["longitude"])), None)
    if station is None or (light := _light(work, section, station)).is_empty():
        raise no_data("radiation, or reports of the sky,", section)
    used = light.select("station_id", date=pl.col(_SLOT).dt.date(), step=_SLOT)
    tables = [RADIATION.name, HOURLY.name, DAILY.name]
    record_coverage(
        work,
        section,
        used,
        step="hour",
        steps_in_year=lambda year: 24 * date(year, 12, 31).timetuple().tm_yday,
        tables=tables,
    )

    work.drop_steps()
    work.prepare("station_hours", "design_hours", season_start=date(2000, 1, 1), season_end=date(2000, 12, 31))
    air = work.query(_AIR).with_columns(pl.col(_SLOT).dt.truncate("1h")).drop_nulls(_SLOT)
    known = light.join(air, _SLOT, "full", coalesce=True).with_columns(date=pl.col(_SLOT).dt.date())
    known = known.join(work.query(_DAILY_AIR), "date", "left").with_columns(
        pl.col("temp_c").fill_null(pl.col("daily_temp_c"))
    )
    known = known.filter(pl.any_horizontal(pl.col("ghi_w_m2", "temp_c").is_not_null())).sort(_SLOT)
    work.drop_steps()

    summer_month = 7 if station["latitude"] >= 0 else 1
    cycled = station["typical_year"]
    hours, winters = _whole_winters(_as_one_year(known, summer_month) if cycled else known, station, summer_month)
    if hours.is_empty() and not cycled:
        # Twelve calendar months hold two half winters, which can be joined into one.
        hours, winters = _whole_winters(_as_one_year(known, summer_month), station, summer_month)
        cycled = True
        if not hours.is_empty():
            work.note("The record holds no whole winter, so one year is pieced together from its months, and repeated.")
    if hours.is_empty():
        raise NoDataError(
            f"No year from summer to summer has radiation for {100 * LEAST_KNOWN_SHARE:.0f} % of its sunlit hours."
        )
    if 10 * hours.filter("sunlit", basis=_FROM_THE_SKY).height > hours["sunlit"].sum():
        work.note(
            "The model that turns reports of the sky into radiation was fitted at Resolute, in the High Arctic. "
            "At the one southern station where it has been tried it gave too much, so allow a margin."
        )
    return Weather(_filled(hours), winters, station["latitude"], station["longitude"], cycled)


def _clear_w_m2(start_utc: Times, station: dict[str, float]) -> pl.Series:
    pieces = np.array_split(start_utc, 1 + start_utc.size // INTERVALS_AT_ONCE)
    suns = (sample_intervals(piece, 3600, station["latitude"], station["longitude"]) for piece in pieces)
    return pl.Series(np.concatenate([sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM / 2) for sun in suns]))


def _light(work: Workspace, section: Stations, station: dict[str, float]) -> pl.DataFrame:
    """Each local hour's radiation from the best source that has it."""
    sunshine.read_hours(work)
    sunshine.read_days(work)
    offset = pl.duration(seconds=round(3600 * station["utc_offset_h"]))
    parts = [work.query(_RADIATION)]
    if (days := work.query(_DAILY_TOTALS)).height:
        hours = days.join(pl.DataFrame({"hour": range(24)}), how="cross")
        hours = hours.with_columns(
            start_utc=pl.col("date").cast(pl.Datetime("us")) + pl.duration(hours="hour") - offset
        )
        shape = pl.lit(_clear_w_m2(hours["start_utc"].to_numpy(), station)) + 1e-6
        hours = hours.with_columns(shape=shape)
        parts.append(
            hours.with_columns(
                ghi_w_m2=pl.col("ghi_mj_m2") / 0.0036 * pl.col("shape") / pl.col("shape").sum().over("date")
            )
        )
    if not (modelled := modelled_hours(work, Sky.of(work, section.stations))).is_empty():
        parts.append(modelled.drop_nulls("ghi_w_m2").with_columns(basis=pl.lit(_FROM_THE_SKY)))
    joined = pl.concat(part.select("station_id", "start_utc", "ghi_w_m2", "basis") for part in parts)
    return joined.with_columns((pl.col("start_utc") + offset).dt.round("1h").alias(_SLOT)).unique(
        _SLOT, keep="first", maintain_order=True
    )


def _as_one_year(known: pl.DataFrame, summer_month: int) -> pl.DataFrame:
    """Each hour of the calendar from the first year that has its radiation, set in one year from summer to summer."""
    time = pl.col(_SLOT)
    year = 2001 + (time.dt.month() < summer_month).cast(pl.Int32)
    moved = known.filter((time.dt.month() != 2) | (time.dt.day() != 29)).with_columns(time.dt.replace(year=year))
    return moved.sort(pl.col("ghi_w_m2").is_null(), maintain_order=True).unique(
        _SLOT, keep="first", maintain_order=True
    )


def _whole_winters(
    known: pl.DataFrame, station: dict[str, float], summer_month: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The hours of the winters that are known well enough; and every winter, by the year that it starts in."""
    winter = pl.col(_SLOT).dt.offset_by(f"-{summer_month - 1}mo").dt.year()
    years = known.drop_nulls("ghi_w_m2").select(winter).to_series().unique().sort()
    slots = np.concatenate(
        [
            np.arange(f"{year}-{summer_month:02d}", f"{year + 1}-{summer_month:02d}", dtype="datetime64[h]")
            for year in years
        ]
    )
    hours = pl.DataFrame({_SLOT: slots.astype("datetime64[us]")}).join(known, _SLOT, "left", maintain_order="left")
    hours = hours.with_columns(
        pl.col("start_utc").fill_null(pl.Series(slots - seconds(3600 * station["utc_offset_h"]))), winter=winter
    )
    hours = hours.with_columns(clear_w_m2=_clear_w_m2(hours["start_utc"].to_numpy(), station)).with_columns(
        sunlit=pl.col("clear_w_m2") > 0
    )

    # The dark half of the year sets the battery, so it must be known as well as the whole.
    dark_half = ((pl.col(_SLOT).dt.month().cast(pl.Int32) - summer_month) % 12).is_between(3, 8)
    has_sun, has_temp = pl.col("ghi_w_m2").is_not_null(), pl.col("temp_c").is_not_null()
    shares = [has_sun.filter("sunlit").mean(), has_sun.filter(pl.col("sunlit") & dark_half).mean()]
    if hours["temp_c"].count():
        shares.append(has_temp.mean())
    winters = hours.group_by("winter", maintain_order=True).agg(known_percent=100 * pl.min_horizontal(shares))
    winters = winters.with_columns(simulated=pl.col("known_percent") >= 100 * LEAST_KNOWN_SHARE)
    return hours.join(winters.filter("simulated"), "winter", "semi", maintain_order="left"), winters


def _filled(hours: pl.DataFrame) -> pl.DataFrame:
    """A gap is never zero sun: it takes the month's usual share of a clear sky, and the month's usual air."""
    month, ghi, clear = pl.col(_SLOT).dt.month(), pl.col("ghi_w_m2"), pl.col("clear_w_m2")
    usual = ghi.filter(clear > 0).sum() / clear.filter(ghi.is_not_null()).sum().replace(0, None)
    air = pl.col("temp_c", "wind_m_s")
    return hours.select(
        _SLOT, "start_utc", "winter", "sunlit",
        air.fill_null(air.mean().over(month)).fill_null(air.mean()),
        ghi.fill_null(clear * usual.over(month).fill_null(usual).clip(upper_bound=1.2)),
        pl.col("basis").fill_null("filled"),
    )  # fmt: skip
