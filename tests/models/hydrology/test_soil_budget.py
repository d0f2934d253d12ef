import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarmet import InputError, mtclim
from solarmet.models.arrays import day_of_year
from solarmet.models.hydrology import snow, soil_temperature
from solarmet.models.hydrology.evapotranspiration import priestley_taylor_mm
from solarmet.models.hydrology.growing_season import green_fraction
from solarmet.models.hydrology.soil_budget import soil_water_budget
from solarmet.models.hydrology.soil_temperature import SoilProfile
from solarmet.models.radiation.daily_peers import top_of_atmosphere_mj_m2


def climate(first="2001", last="2005", *, mean_c=3, swing_c=17, rain_mm=4, seed=0, south=False):
    """Return dates, highs, lows and precipitation."""
    dates, random = np.arange(first, last, dtype="M8[D]"), np.random.default_rng(seed)
    season = np.cos(2 * np.pi * (day_of_year(dates) - 15) / 365.25) * (-1 if south else 1)
    daily_c = mean_c - swing_c * season + random.normal(0, 3, dates.size)
    precip_mm = random.exponential(rain_mm, dates.size) * (random.random(dates.size) < 0.25)
    return dates, daily_c + 6, daily_c - 6, precip_mm


def in_months(dates, *months):
    return np.isin(dates.astype("M8[M]").astype(int) % 12 + 1, months)


def test_a_summer_storm_on_a_half_full_soil():
    day = soil_water_budget(
        ["2001-07-01"], 26, 12, 40, latitude=50, pet_mm=5, green_fraction=1, start_surface_temp_c=20
    )
    assert day.runoff_mm == pytest.approx([3.224], abs=0.001)
    assert day.et_mm == pytest.approx([2.318 + 0.939 + 0.357 + 0.108], abs=0.002)
    assert day.layers_mm[0] == pytest.approx([48.169, 34.989, 25.001, 24.894], abs=0.001)
    assert day.surface_temp_c == pytest.approx([20.833], abs=0.001)


def test_a_spring_thaw_on_frozen_soil():
    start = {"start_layers_mm": [20, 25, 25, 25], "start_snowpack_mm": 40, "start_surface_temp_c": -3}
    day = soil_water_budget(["2001-04-01"], 8, -2, 0, latitude=50, pet_mm=1, green_fraction=0, **start)
    assert day.runoff_mm == pytest.approx([1.740], abs=0.001)
    assert day.snowpack_mm == pytest.approx([30 + 4.65])
    assert day.layers_mm[0] == pytest.approx([22.649, 24.962, 24.999, 25.000], abs=0.001)
    assert day.surface_temp_c == pytest.approx([-3], abs=0.001)


def test_seventeen_years_at_northgate_match_the_reference_run(data):
    days = pl.read_csv(data / "reference/northgate_budget.csv", try_parse_dates=True)
    weather = days["date", "temp_max_c", "temp_min_c", "precip_mm"]
    ours = soil_water_budget(*weather, latitude=48.97, pet_mm=days["pet_mm"])
    assert ours.green_fraction == pytest.approx(days["green"].to_numpy(), abs=0.001)
    assert ours.layers_mm == pytest.approx(days.select("^layer._mm$").to_numpy(), abs=0.1)
    for name, theirs in (("snowpack_mm", "snow_mm"), ("surface_temp_c", "surface_c")):
        assert getattr(ours, name) == pytest.approx(days[theirs].to_numpy(), abs=0.1)
    assert ours.et_mm + ours.sublimation_mm == pytest.approx(days["et_mm"].to_numpy(), abs=0.1)
    for name in ("runoff_mm", "drainage_mm"):
        assert getattr(ours, name) == pytest.approx(days[name].to_numpy(), abs=0.1)


@given(
    seed=st.integers(0, 1000),
    mean_c=st.floats(-30, 30),
    swing_c=st.floats(0, 25),
    rain_mm=st.floats(0, 100),
    latitude=st.floats(-90, 90),
    awc_mm=st.floats(10, 1000),
    snow_kept=st.floats(0, 1),
    cover=st.sampled_from(["grass", "wheat", "fallow"]),
)
def test_water_is_conserved_on_every_day_in_any_climate(seed, mean_c, swing_c, rain_mm, **site):
    weather = climate(last="2003", mean_c=mean_c, swing_c=swing_c, rain_mm=rain_mm, seed=seed)
    days = soil_water_budget(*weather, **site)
    losses = (days.blown_snow_mm, days.sublimation_mm, days.et_mm, days.runoff_mm, days.drainage_mm)
    gained_mm = np.diff(days.layers_mm.sum(axis=1) + days.snowpack_mm, prepend=site["awc_mm"] / 2)
    assert np.abs(weather[3] - sum(losses) - gained_mm).max() < 1e-9
    assert min(each.min() for each in (*losses, days.layers_mm, days.snowpack_mm)) >= 0
    assert days.layers_mm.max() <= site["awc_mm"] / 4 + 1e-9
    assert np.isfinite([days.soil_temp_5cm_c, days.frost_depth_cm]).all()


def test_one_snowpack_serves_the_budget_and_the_radiation_model():
    dates, high_c, low_c, _ = weather = climate(mean_c=-2, rain_mm=10)
    days = soil_water_budget(*weather, latitude=52)
    # On a freezing day nothing melts, so the sun shone on the evening's pack plus what then sublimated.
    exposed_mm = days.snowpack_mm + days.sublimation_mm

    def pet_mm(**snowpack):
        ghi_mj_m2 = mtclim(*weather, latitude=52, preset="myers", cap=True, **snowpack).ghi_mj_m2
        top_mj_m2 = top_of_atmosphere_mj_m2(dates, 52)
        return priestley_taylor_mm(ghi_mj_m2, top_mj_m2, high_c, low_c, snow.albedo(exposed_mm), 0)

    cold = (high_c + low_c <= 0) & (days.snowpack_mm > 20)
    assert days.pet_mm[cold] == pytest.approx(pet_mm(snowpack_mm=exposed_mm)[cold], abs=0.003)
    assert np.abs(days.pet_mm - pet_mm())[cold].max() > 0.01


def test_the_start_is_forgotten_by_the_time_that_the_budget_has_settled():
    weather = climate(first="2001-03", mean_c=10, rain_mm=12)
    dry, wet = (soil_water_budget(*weather, latitude=45, start_layers_mm=[mm] * 4) for mm in (0, 50))
    first_settled = np.argmin(dry.settling)
    assert 30 < first_settled < 365
    assert (wet.water_pct - dry.water_pct)[first_settled - 1] > 10 >= (wet.water_pct - dry.water_pct)[first_settled]


def test_fallow_stores_more_water_than_a_crop():
    water_pct = {
        cover: soil_water_budget(*climate(), latitude=50, cover=cover).water_pct.mean()
        for cover in ("grass", "wheat", "fallow")
    }
    assert water_pct["fallow"] > water_pct["wheat"] > water_pct["grass"]


def test_wheat_at_swift_current_emerges_in_may_and_ripens_in_august(data):
    days = pl.read_csv(data / "plain/daily/swift_current.csv", try_parse_dates=True)
    weather = (days[name].to_numpy() for name in ("date", "temp_max_c", "temp_min_c"))
    days = days.with_columns(green=green_fraction(*weather, 50.3, "wheat"), day=pl.col("date").dt.ordinal_day())
    day, green = pl.col("day"), pl.col("green")
    stages = days.group_by(pl.col("date").dt.year()).agg(
        emerged=day.filter(green > 0).min(), full=day.filter(green == 1).min(), ripe=day.filter(green > 0).max() + 1
    )
    assert stages.drop("date").median().row(0) == pytest.approx((133, 174, 225), abs=1)


@pytest.mark.parametrize(("cover", "green_months"), [("grass", (1, 2)), ("wheat", (1,))])
def test_the_southern_season_is_half_a_year_later(cover, green_months):
    dates, high_c, low_c, _ = climate(south=True)
    green = green_fraction(dates, high_c, low_c, -50, cover)
    assert green[in_months(dates, *green_months)].mean() > 0.9
    assert green[in_months(dates, 6, 7, 8)].max() == 0


@pytest.mark.parametrize("latitude", [-10, 0, 10])
def test_grass_is_green_all_year_where_there_is_no_frost(latitude):
    dates, high_c, low_c, _ = climate(mean_c=25, swing_c=2)
    assert green_fraction(dates, high_c, low_c, latitude, "grass").min() == 1


def test_grass_that_was_green_at_the_new_year_regrows_after_a_late_frost():
    dates = np.arange("2001", "2004", dtype="M8[D]")
    low_c = np.where(dates == np.datetime64("2002-02-01"), -6.0, 10.0)
    green = green_fraction(dates, 30 - low_c, low_c, 30, "grass")
    dormant = dates[green < 1]
    assert (str(dormant[0]), dormant.size) == ("2002-02-01", 500 // 10 - 1)


def test_a_record_that_starts_or_resumes_in_july_starts_green():
    dates, high_c, low_c, _ = climate(first="2001-07-15")
    high_c[(dates >= np.datetime64("2003-01-01")) & (dates < np.datetime64("2003-07-15"))] = np.nan
    green = green_fraction(dates, high_c, low_c, 50, "grass")
    assert green[np.isin(dates, np.array(["2001-07-15", "2003-07-15"], "M8[D]"))].tolist() == [1, 1]


def test_the_annual_temperature_wave_is_damped_as_in_the_analytical_solution():
    air_c = 20 + 10 * np.sin(2 * np.pi * np.arange(8 * 365) / 365)
    profile = SoilProfile.simulate(air_c, np.zeros(air_c.size), 20)
    damping_depth_m = np.sqrt(soil_temperature.DIFFUSIVITY_M2_DAY * 365 / np.pi)
    shallow_c, deep_c = (np.ptp(profile.at(depth_cm)[-365:]) for depth_cm in (20, 100))
    assert deep_c / shallow_c == pytest.approx(np.exp(-0.8 / damping_depth_m), rel=0.02)


def test_frost_reaches_the_depth_where_the_soil_is_at_zero_and_snow_holds_it_back():
    air_c = np.full(90, -15.0)
    bare, covered = (SoilProfile.simulate(air_c, np.full(90, snow_mm), 4) for snow_mm in (0, 60))
    depth_cm = bare.frost_depth_cm()[-1]
    assert bare.at(depth_cm)[-1] == pytest.approx(0, abs=1e-9)
    assert depth_cm > 100 > covered.frost_depth_cm()[-1]
    assert SoilProfile.simulate(-air_c, np.zeros(90), 4).frost_depth_cm().max() == 0
    assert SoilProfile.simulate(air_c, np.zeros(90), -10).frost_depth_cm().min() == 600


def test_the_simple_snowpack_stores_snow_until_it_melts():
    pack_mm, water_mm = snow.degree_day_snow(np.array([-5.0, -1, 2, 10]), np.array([10.0, 5, 1, 0]))
    assert (pack_mm.tolist(), water_mm.tolist()) == ([10, 15, 9, 0], [0, 0, 7, 9])
    assert snow.albedo(pack_mm)[[0, 3]] == pytest.approx([0.65, 0.23])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"dates": ["2001-01-01", "2001-01-03"]}, "consecutive days"),
        ({"precip_mm": [1, np.nan]}, "precip_mm must be from 0"),
        ({"precip_mm": [1, 2, 3]}, "one value for each of the 2 dates"),
        ({"temp_min_c": [0, 20]}, "below temp_min_c on 2001-01-02"),
        ({"cover": "maize"}, "grass, wheat, fallow"),
        ({"pet_mm": 1, "ghi_mj_m2": 10}, "not both"),
        ({"start_layers_mm": [60, 0, 0, 0]}, "from 0 to 50"),
    ],
)
def test_bad_input_is_refused(mistake, message):
    good = {"dates": ["2001-01-01", "2001-01-02"], "temp_max_c": 10, "temp_min_c": 0, "precip_mm": 0, "latitude": 50}
    with pytest.raises(InputError, match=message):
        soil_water_budget(**good | mistake)
