"""Gap-free hourly weather for an energy balance, in years that run from summer to summer."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION
from solarmet.models.radiation.basis import Basis
from solarmet.records import winter_gaps
from solarmet.records.completeness import HOUR_RULES, period_of
from solarmet.records.days import station_days
from solarmet.records.hours import station_hours
from solarmet.records.reader import Reader, Station
from solarmet.records.record import Record, Usage, Variable, in_order_of_preference, join
from solarmet.records.selection import NoDataError, Selection
from solarmet.records.sunshine import clear_w_m2, station_sunshine_hours, with_daily_weather

REPEATED_YEAR, PIECED_YEAR = "repeated year", "pieced year"
# The leading station sets the position and time zone, so it must have more than a few days of data.
FEWEST_HOURS_OF_SUN_TO_LEAD = 200

# At lower irradiance the pyranometers' offsets swamp their ratio. An albedo outside the range means a frosted sensor.
_LEAST_SUN_FOR_ALBEDO_W_M2 = 30
_POSSIBLE_ALBEDO = (0.03, 0.98)

_LIGHT = Variable("ghi_w_m2", companions=("start_utc",))
_VARIABLES = (_LIGHT, Variable("temp_c", companions=("coldest_c",)), Variable("wind_m_s"))
_LAKE_TABLES = (RADIATION.name, HOURLY.name, DAILY.name)
_TIME = pl.col("time_lst")


@dataclass(frozen=True)
class Winters:
    """The hourly weather of every winter that has enough data.

    Attributes:
        hours: one row for each hour. It has ``time_lst``, ``start_utc``, ``winter`` and ``sunlit``, and ``ghi_w_m2``,
            ``temp_c`` and ``wind_m_s`` with the basis of each. ``coldest_c`` is the lowest temperature that the hour
            may have had, and ``clear_w_m2`` is its clear-sky irradiance. ``dni_w_m2``, ``dhi_w_m2`` and ``albedo`` are
            null unless measured.
        winters: one row for each ``winter`` that the record touches, by the year in which it starts. It has a
            ``label``, the ``known_percent`` of its ``weakest`` variable, whether the record's period ``spanned`` it,
            and whether it is ``simulated``, which means that it is in ``hours``.
        station: the station that sets the position and the time zone.
        stations: every station with a position that supplies any of the hours.
        cycled: there is only one year, assembled from months of several.
        usage: the irradiance data that were read.
    """

    hours: pl.DataFrame
    winters: pl.DataFrame
    station: Station
    stations: list[Station]
    cycled: bool
    usage: Usage


def whole_winters(
    lake: Reader, selection: Selection, needs: Collection[str], sun_from: Collection[str] | None = None
) -> Winters:
    """The winters in which irradiance, and each variable in ``needs``, is complete enough.

    With ``sun_from``, only the stations listed there supply irradiance.
    """
    gives_sun = pl.col("station_id").is_in(list(sun_from or selection.stations))
    light = station_sunshine_hours(lake, selection).filter(gives_sun)
    try:
        return _winters_in(light, lake, selection, needs)
    except NoDataError:
        # Daily weather is a last resort, because its large safety margin would outweigh any better winters.
        return _winters_in(with_daily_weather(lake, selection, light).filter(gives_sun), lake, selection, needs)


def _winters_in(light: pl.DataFrame, lake: Reader, selection: Selection, needs: Collection[str]) -> Winters:
    lead = _leading_station(lake, selection, light)
    logged = in_order_of_preference(selection, lake.radiation_rows("logged_hours", selection))
    candidates = _in_one_time_zone(lake, selection, light, logged, lead)
    for name in needs:
        if not candidates[name].count():
            raise selection.lacks(f"readings of {HOUR_RULES[name].words}")
    site = _Site(lead, ("ghi_w_m2", *needs))

    # A typical year's dates are not a sequence of winters, so it has no part in one.
    dated = [station.station_id for station in lake.stations(selection) if not station.typical_year]
    known = _joined(candidates.filter(pl.col("station_id").is_in(dated)))
    hours, winters = site.judge(known) if not lead.typical_year else (pl.DataFrame(), pl.DataFrame())
    cycled = hours.is_empty()
    if cycled:
        # Twelve calendar months hold two half winters, which can be joined into one.
        dated_winters = winters
        known = _joined(candidates)
        hours, winters = site.judge(site.as_one_year(candidates, 2001), REPEATED_YEAR)
        if hours.is_empty():
            raise _refusal(winters if lead.typical_year or not dated_winters["spanned"].any() else dated_winters)
    elif lead.station_id not in hours[_LIGHT.station]:
        # The preferred station's own year must not be lost because later ones have whole winters.
        own_light = candidates.filter(pl.col("ghi_w_m2").is_null() | (pl.col("station_id") == lead.station_id))
        more_hours, pieced = site.judge(site.as_one_year(own_light, winters["winter"][-1] + 1), PIECED_YEAR)
        if not more_hours.is_empty():
            hours, winters = pl.concat([hours, more_hours]), pl.concat([winters, pieced])

    usage = _cite(lake, Record(selection, "hour", _LAKE_TABLES, "time_lst", _VARIABLES, known), hours)
    drawn_on = {station_id for variable in _VARIABLES for station_id in hours[variable.station].unique()}
    stations = [each for each in lake.stations(selection) if each.position and each.station_id in drawn_on]
    return Winters(_with_components(winter_gaps.filled(hours), logged), winters, lead, stations, cycled, usage)


def _leading_station(lake: Reader, selection: Selection, light: pl.DataFrame) -> Station:
    hours_of_sun = dict(light.filter(pl.col("ghi_w_m2") > 0)["station_id"].value_counts().rows())
    lit = [each for each in lake.stations(selection) if each.position and each.station_id in hours_of_sun]
    if not lit:
        raise selection.lacks("solar radiation data, cloud observations, or daily temperature and precipitation")
    return next((each for each in lit if hours_of_sun[each.station_id] >= FEWEST_HOURS_OF_SUN_TO_LEAD), lit[0])


def _in_one_time_zone(
    lake: Reader, selection: Selection, light: pl.DataFrame, logged: pl.DataFrame, lead: Station
) -> pl.DataFrame:
    """Every station's candidate values for each ``time_lst``. Daily values stand in for hours that a station lacks."""
    offset = pl.duration(seconds=round(3600 * lead.utc_offset_h))
    light = light.with_columns(time_lst=(pl.col("start_utc") + offset).dt.round("1h"))
    air = station_hours(lake, selection).select(
        "station_id",
        "temp_c",
        "wind_m_s",
        basis=pl.col("basis").cast(pl.String),
        coldest_c=pl.min_horizontal("temp_c", "temp_min_c"),
        time_lst=(pl.col("time_utc") + offset).dt.truncate("1h"),
    )
    logged_air = logged.filter(pl.any_horizontal(pl.col("temp_c", "wind_m_s").is_not_null())).select(
        "station_id",
        "temp_c",
        "wind_m_s",
        basis=pl.lit(Basis.MEASURED.value),
        coldest_c="temp_c",
        time_lst=(pl.col("start_utc") + offset).dt.round("1h"),
    )
    air = pl.concat([air, logged_air])
    # Days with no more than short gaps are left to the bridging of hours.
    sparse_days = pl.col("n_hours").is_null() | (pl.col("n_hours") < 4)
    hours_in_day = air.group_by("station_id", date=_TIME.dt.date()).agg(n_hours=pl.col("temp_c").count())
    days = station_days(lake, selection).filter(basis="daily").drop_nulls("temp_mean_c")
    days = days.join(hours_in_day, ["station_id", "date"], "left", maintain_order="left").filter(sparse_days)
    daily_air = days.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right").select(
        "station_id",
        "basis",
        temp_c="temp_mean_c",
        coldest_c=pl.coalesce("temp_min_c", "temp_mean_c"),
        time_lst=pl.col("date").cast(pl.Datetime("us")) + pl.duration(hours="hour"),
    )
    weather = lake.with_gridded_last(selection, in_order_of_preference(selection, air, daily_air))
    # Gridded irradiance, unlike gridded weather, keeps its place in the study's list.
    return pl.concat([light.with_columns(modelled=False), weather], how="diagonal_relaxed")


def _with_components(hours: pl.DataFrame, logged: pl.DataFrame) -> pl.DataFrame:
    """Add the direct and diffuse irradiance and the day's albedo, where they were measured with the global."""
    components = logged.select("start_utc", "dni_w_m2", "dhi_w_m2", "sw_up_w_m2", ghi_w_m2_station="station_id")
    hours = hours.join(components, ["ghi_w_m2_station", "start_utc"], "left", maintain_order="left")
    measured = pl.col(_LIGHT.basis) == Basis.MEASURED.value
    reliable = measured & (pl.col("ghi_w_m2") >= _LEAST_SUN_FOR_ALBEDO_W_M2) & pl.col("sw_up_w_m2").is_not_null()
    albedo = (pl.col("sw_up_w_m2").filter(reliable).sum() / pl.col("ghi_w_m2").filter(reliable).sum()).over(
        _TIME.dt.date()
    )
    return hours.with_columns(
        pl.when(measured).then(pl.col("dni_w_m2", "dhi_w_m2")),
        albedo=pl.when(albedo.is_between(*_POSSIBLE_ALBEDO)).then(albedo),
    ).drop("sw_up_w_m2")


def _joined(candidates: pl.DataFrame) -> pl.DataFrame:
    return join(candidates, "time_lst", _VARIABLES).with_columns(date=_TIME.dt.date())


@dataclass(frozen=True)
class _Site:
    station: Station
    needs: tuple[str, ...]

    @property
    def summer_month(self) -> int:
        assert self.station.latitude is not None
        return 7 if self.station.latitude >= 0 else 1

    def as_one_year(self, candidates: pl.DataFrame, first_year: int) -> pl.DataFrame:
        """Assemble one year, taking each hour from the preferred station and its earliest year with irradiance."""
        with_sun = candidates.drop_nulls("ghi_w_m2")["time_lst"].implode()
        ranked = candidates.sort("modelled", "station_id", ~_TIME.is_in(with_sun), maintain_order=True)
        year = first_year + (_TIME.dt.month() < self.summer_month).cast(pl.Int32)
        not_leap_day = (_TIME.dt.month() != 2) | (_TIME.dt.day() != 29)
        return _joined(ranked.filter(not_leap_day).with_columns(_TIME.dt.replace(year=year)))

    def judge(self, known: pl.DataFrame, label: str | None = None) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The hours of the winters that are complete enough, and a table of all the winters."""
        hours = winter_gaps.bridged(self._calendar(known))
        # The dark half of the year sets the battery, so it must be known as well as the whole.
        dark_half = ((_TIME.dt.month().cast(pl.Int32) - self.summer_month) % 12).is_between(3, 8)
        shares = {}
        for name in self.needs:
            counts = pl.col("sunlit") if name == "ghi_w_m2" else _TIME.is_not_null()
            has = pl.col(name).is_not_null()
            shares[name] = pl.min_horizontal(has.filter(counts).mean(), has.filter(counts & dark_half).mean())
        lit_times = known.drop_nulls("ghi_w_m2")["time_lst"]
        winters = hours.group_by("winter", maintain_order=True).agg(
            **shares,
            spanned=_TIME.is_between(lit_times.min(), lit_times.max()).mean() >= HOUR_RULES["ghi_w_m2"].least_share,
        )

        winter, least = pl.col("winter"), pl.min_horizontal(self.needs)
        years = pl.format("{}–{}", winter, winter + 1) if self.summer_month == 7 else winter.cast(pl.String)
        winters = winters.select(
            winter,
            "spanned",
            label=pl.lit(label) if label else years,
            known_percent=100 * least,
            weakest=pl.coalesce(pl.when(pl.col(name) == least).then(pl.lit(name)) for name in self.needs),
            simulated=pl.all_horizontal(pl.col(name) >= HOUR_RULES[name].least_share for name in self.needs),
        )
        return hours.join(winters.filter("simulated"), "winter", "semi", maintain_order="left"), winters

    def _calendar(self, known: pl.DataFrame) -> pl.DataFrame:
        """Every hour of the winters that have any radiation."""
        assert self.station.position
        shift = f"-{self.summer_month - 1}mo"
        lit_dates = known.drop_nulls("ghi_w_m2")["date"].dt.offset_by(shift).unique()
        years = lit_dates.filter(lit_dates.is_between(*period_of(lit_dates))).dt.year().unique().sort()
        start = pl.datetime(pl.col("winter"), self.summer_month, 1)
        slots = pl.datetime_ranges(start, start.dt.offset_by("1y"), "1h", closed="left")
        hours = years.to_frame("winter").with_columns(time_lst=slots).explode("time_lst")

        offset = pl.duration(seconds=round(3600 * self.station.utc_offset_h))
        hours = hours.join(known.drop("date"), "time_lst", "left", maintain_order="left")
        hours = hours.with_columns(pl.col("start_utc").fill_null(_TIME - offset))
        clear = clear_w_m2(hours["start_utc"].to_numpy(), *self.station.position)
        return hours.with_columns(clear_w_m2=clear, sunlit=clear > 0)


def _refusal(winters: pl.DataFrame) -> NoDataError:
    best = winters.sort("known_percent", maintain_order=True).row(-1, named=True)
    rule = HOUR_RULES[best["weakest"]]
    period = "the year" if best["label"] == REPEATED_YEAR else f"the winter of {best['label']}"
    others = ", and no other winter has more" if winters.height > 1 else ""
    return NoDataError(
        f"{rule.words.capitalize()} is known for {int(best['known_percent'])} % of {period}{others}. The sizing needs "
        f"at least {100 * rule.least_share:.0f} % of the hours, both over the year and in its darkest six months."
    )


def _cite(lake: Reader, known: Record, hours: pl.DataFrame) -> Usage:
    """Cite the stations that supply the hours, and return the usage of their irradiance."""
    light_usage = None
    for variable in _VARIABLES:
        drawn_on = pl.col(variable.station).is_in(hours[variable.station].unique().implode())
        lake.cite(replace(known, variables=(variable,)).where(drawn_on))
        light_usage = light_usage or lake.usages[-1]
    assert light_usage
    return replace(light_usage, kept=hours[_LIGHT.station].cast(pl.String))
