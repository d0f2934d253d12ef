from dataclasses import replace

import numpy as np
import pytest
from pvlib import irradiance, pvsystem, temperature

from solarmet.models.arrays import day_of_year
from solarmet.models.power import site
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.panel import Light, direct_and_diffuse_w_m2, erbs
from solarmet.models.power.system import BACKUPS, Box, Turbine
from tests.support.power import weather

LEVEL = Horizon()


@pytest.mark.parametrize(("latitude", "tilt_deg", "azimuth_deg"), [(70, 90, 180), (45, 30, 135), (-35, 60, 0)])
def test_the_panel_model_agrees_with_pvlib(latitude, tilt_deg, azimuth_deg):
    random = np.random.default_rng(0)
    climate = weather(latitude, random.normal(0, 15, 8760), 1, random.uniform(0, 1.2, 8760), random.uniform(0, 9, 8760))
    light = Light.of(climate, LEVEL, 0.3, 0.3)
    days = day_of_year(climate.start_utc)
    parts, above = irradiance.erbs(climate.ghi_w_m2, light.zenith_deg, days), irradiance.get_extra_radiation(days)
    on_panel = irradiance.get_total_irradiance(
        tilt_deg, azimuth_deg, light.zenith_deg, light.azimuth_deg, np.minimum(parts["dni"], above), climate.ghi_w_m2,
        parts["dhi"], dni_extra=above, albedo=0.3, model="haydavies",
    )["poa_global"]  # fmt: skip
    expected = pvsystem.pvwatts_dc(on_panel, temperature.faiman(on_panel, climate.temp_c, climate.wind_m_s), 1, -0.0037)
    assert light.wh_per_watt(tilt_deg, azimuth_deg, "mppt") == pytest.approx(expected, abs=1e-9)


def overcast(temp_c=25.0, **fields):
    """100 W/m² from an evenly bright sky, in a gale that holds the cells at the air's temperature."""
    sky = np.full(8760, 100.0)
    return replace(weather(temp_c=temp_c, wind_m_s=1e9), ghi_w_m2=sky, dni_w_m2=0 * sky, dhi_w_m2=sky, **fields)


@pytest.mark.parametrize(
    ("temp_c", "mppt", "pwm"),
    [(25, 0.1, 0.1 * 13.5 / 17.5), (-25, 0.1185, 0.0975 * 13.5 / 17.5), (100, 0.07225, 0.07225)],
)
def test_only_a_tracking_controller_gains_from_the_cold(temp_c, mppt, pwm):
    light = Light.of(overcast(temp_c), LEVEL, 0.2, 0.65)
    assert [light.wh_per_watt(0, 180, kind)[0] for kind in ("mppt", "pwm")] == pytest.approx([mppt, pwm])


def test_a_wall_sees_half_the_sky_and_half_the_ground():
    measured = np.where(np.arange(8760) < 10, 0.9, np.nan)
    bare, snowy = (Light.of(overcast(temp_c, albedo=measured), LEVEL, 0.2, 0.6) for temp_c in (30, -30))
    assert bare.on_plane_w_m2(90, 180)[[0, 20]] == pytest.approx([50 + 45, 50 + 10], abs=1e-3)
    assert snowy.on_plane_w_m2(90, 180)[[0, 20]] == pytest.approx([50 + 45, 50 + 30], abs=1e-3)


def test_measured_direct_and_diffuse_are_used_while_they_add_up_to_global():
    """Under a sun at 30°: both, each alone, a tracker that has lost the sun, and neither."""
    nan, zenith_deg, above = np.nan, np.full(5, 60.0), np.full(5, 1366.0)
    dni, dhi = np.array([900, 900, nan, 0, nan]), np.array([60, nan, 50, 50, nan])
    climate = replace(weather(), ghi_w_m2=np.full(5, 500.0), dni_w_m2=dni, dhi_w_m2=dhi)
    (split_dni, *_), (split_dhi, *_) = erbs(climate.ghi_w_m2, zenith_deg, above)
    beam, sky = direct_and_diffuse_w_m2(climate, zenith_deg, above)
    assert beam == pytest.approx([900, 900, 900, split_dni, split_dni])
    assert sky == pytest.approx([60, 50, 50, split_dhi, split_dhi])


def test_a_skyline_hides_its_share_of_the_sky():
    """Level ground keeps cos² of the skyline's height h, and a wall 1 − (2h + sin 2h) / π."""
    wall = 1 - (np.pi / 3 + np.sin(np.pi / 3)) / np.pi
    assert [Horizon((30,)).sky_share(tilt, 180) for tilt in (0, 90)] == pytest.approx([0.75, wall], abs=1e-3)
    assert Horizon((30, 0, 0, 0)).sky_share(90, 180) == 1
    on_wall = Light.of(overcast(), Horizon((30,)), 0.4, 0.4).on_plane_w_m2(90, 180)
    assert on_wall[0] == pytest.approx(50 * wall + 0.4 * 75 / 2, abs=0.05)


def test_heights_run_from_north_through_east():
    assert Horizon((0, 10, 20, 30)).height_deg(np.array([90.0, 135, 315])).tolist() == [10, 15, 15]
    assert Horizon((0, 88)).raised(5) == Horizon((5, 90))
    # On the equator at the equinox the sun climbs 15° an hour, from 06:07 on Greenwich's clock.
    morning = np.datetime64("2002-03-21T06", "us") + np.arange(4) * np.timedelta64(1, "h")
    assert Horizon((0, 20, 0, 0)).beam_share(morning, 0, 0) == pytest.approx([0, 0.5, 1, 1])
    assert Horizon((0, 0, 0, 20)).beam_share(morning, 0, 0) == pytest.approx([1, 1, 1, 1])


def test_a_ridge_above_the_winter_sun_leaves_only_the_sky():
    """At 60° N the sun of December stays under 8°."""
    climate = weather(clearness=1)
    december = climate.month == 11
    shaded = Light.of(climate, Horizon((10,)), 0.5, 0.5)
    even_sky = shaded.dhi_w_m2 * (1 - shaded.dni_w_m2 / shaded.dni_extra_w_m2)
    expected = even_sky * (shaded.horizon.sky_share(90, 180) + 0.5 * np.cos(np.radians(10)) ** 2) / 2
    assert shaded.on_plane_w_m2(90, 180)[december] == pytest.approx(expected[december], abs=0.01)


def test_the_cold_limits_each_battery():
    agm, lithium = BATTERIES["agm"], BATTERIES["lifepo4"]
    assert agm.usable_share(np.array([25.0, -15, -27, -70])) == pytest.approx([0.8, 0.65, 0.44, 0])
    reachable = replace(agm, depth_of_discharge=1, least_charge=((25, 0),))
    temp_c = np.array([-60.0, -40, -30, -20, -15, 0, 25])
    assert reachable.usable_share(temp_c) == pytest.approx([0.1, 0.35, 0.5, 0.6, 0.65, 0.85, 1])
    assert lithium.usable_share(np.array([25.0, -10, -20, -21])) == pytest.approx([0.8, 0.65, 0.5, 0])
    assert agm.leak_per_hour(np.array([25.0, 5])) * 730 == pytest.approx([0.03, 0.0075])


def test_lead_acid_freezes_by_rollss_table():
    gravity, freezes_c = np.array([1.28, 1.265, 1.25, 1.2, 1.15, 1.1]), np.array([-69.0, -57, -52, -27, -15, -7])
    assert BATTERIES["agm"].unfrozen_share(freezes_c) == pytest.approx((1.28 - gravity) / 0.18, abs=0.005)


def test_a_makers_curve_goes_on_falling_below_its_end():
    own = BATTERIES["ideal"].with_capacity([-20, 0, 20], [0.5, 0.7, 1])
    assert own.usable_share(np.array([30.0, -10, -40, -80])) == pytest.approx([1, 0.6, 0.3, 0])
    assert BATTERIES["ideal"].with_capacity([0, 20], [0.7, 0.7]).usable_share(np.array([-40.0])) == 0.7


def test_a_box_keeps_the_loads_heat_and_a_heater_makes_up_the_rest():
    air_c, load_w = np.array([-40.0, -10, 20, 30]), np.full(4, 10.0)
    inside_c, heater_w = Box("insulated", load_heat_share=0.5).inside(air_c, load_w, 0.25)
    assert (inside_c.tolist(), heater_w.any()) == ([-20, 10, 25, 30], False)
    inside_c, heater_w = Box("heated", load_heat_share=0.5).inside(air_c, load_w, 0.25)
    assert (inside_c.tolist(), heater_w.tolist()) == ([5, 10, 25, 30], [6.25, 0, 0, 0])


def test_a_box_loses_heat_by_its_area():
    assert [Box("heated").loss_w_per_k(wh) for wh in (1000, 50_000, 8 * 50_000)] == pytest.approx([0.25, 0.25, 1])


def test_a_buffered_battery_closes_63_percent_of_a_step_in_its_time():
    air_c = np.where(np.arange(8760) < 4000, 0.0, -10)
    inside_c, _ = Box("buffered", buffer_days=7).inside(air_c, 0 * air_c, 0.25)
    assert inside_c[[3999 + 168, 167]] == pytest.approx([-6.321, -3.679], abs=0.001)


def test_a_turbine_follows_its_curve_and_cuts_out():
    curve = ((3, 12, 25), (0, 90, 90))
    assert Turbine(*curve).output_w(np.array([2.0, 7.5, 30])) == pytest.approx([0, 45, 0])
    assert Turbine(*curve, hub_height_m=10 / 128).output_w(np.array([15.0])) == pytest.approx([45])
    assert Turbine((0, 10), (5, 5)).output_w(np.array([0.0, 1])).tolist() == [0, 5]


def test_a_backup_weighs_one_years_supply_and_costs_its_whole_life():
    assert (BACKUPS["fuel"].mass_kg(12_000), BACKUPS["fuel"].cost(12_000)) == (30 + 10, 6000 + 5 * 120)


@pytest.mark.parametrize(("station", "place"), [(60, 63), (63, 60), (-60, -63)])
def test_irradiance_adjusted_for_latitude_matches_that_at_the_site(station, place):
    def clear(latitude):
        climate = weather(latitude)
        return replace(climate, ghi_w_m2=0.6 * site._clear_w_m2(climate, latitude)[0])

    moved, there = site.at_latitude(clear(station), place), clear(place)
    assert moved.latitude == place
    assert np.bincount(moved.month, moved.ghi_w_m2) == pytest.approx(np.bincount(there.month, there.ghi_w_m2), rel=0.02)


def test_sun_that_the_station_never_sees_is_counted_as_dull():
    moved = site.at_latitude(weather(75, clearness=1), 60)
    december = moved.month == 11
    assert moved.ghi_w_m2[december] == pytest.approx(0.3 * site._clear_w_m2(moved, 60)[0][december])


def test_a_measured_beam_sets_with_the_sites_sun():
    bright = np.full(8760, 500.0)
    moved = site.at_latitude(weather(60, dni_w_m2=bright, dhi_w_m2=bright / 10), 70)
    noon = moved.time_lst == np.datetime64("2001-12-21T12")
    assert (moved.dni_w_m2[noon], moved.dhi_w_m2[noon]) == (pytest.approx(0, abs=1), pytest.approx(0, abs=1))


def test_a_higher_site_is_colder_and_a_lower_one_no_warmer():
    assert [site.higher_by(weather(temp_c=0), metres).battery_air_c[0] for metres in (1000, -1000)] == [-6.5, 0]


def test_a_winter_runs_from_summer_to_summer():
    north, south = weather(60, winters=2), weather(-60, winters=2)
    assert np.unique(north.winter, return_counts=True)[1].tolist() == [8760, 8760]
    assert (north.winter[0], south.winter[0], south.winter[-1], north.winters) == (2001, 2001, 2002, 2)


@pytest.mark.parametrize(("frosty_days", "snows"), [(0, False), (2, False), (5, True)])
def test_it_snows_where_a_few_days_a_year_stay_near_freezing(frosty_days, snows):
    assert weather(temp_c=np.where(np.arange(8760) // 24 >= 365 - frosty_days, 0.0, 15)).snows == snows
