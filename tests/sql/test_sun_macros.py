import numpy as np
import polars as pl
import pytest

import solarmet
from solarmet.lake.reader import Session
from solarmet.lake.snapshot import Snapshot
from solarmet.models.sun.position import ephemeris


@pytest.fixture
def session(tmp_path):
    with Session(tmp_path, Snapshot()) as session:
        yield session


def test_the_macros_agree_with_the_python(session):
    random = np.random.default_rng(2)
    t = (np.datetime64("1950-01-01") + random.integers(100 * 365 * 86400, size=3000).astype("m8[s]")).astype("M8[us]")
    lat, lon = np.append(random.uniform(-90, 90, 2998), [90, -90]), random.uniform(-180, 180, 3000)
    session.connection.from_arrow(pl.DataFrame({"t": t, "lat": lat, "lon": lon}).to_arrow()).create("points")
    sun, sky = (
        solarmet.solar_position(t, lat, lon),
        solarmet.clear_sky_irradiance(t, lat, lon, extinction_per_km=0.01),
    )
    for call, expected in {
        "sun_elevation_deg(t, lat, lon)": sun.elevation_deg,
        "sun_geometric_elevation_deg(t, lat, lon)": sun.geometric_elevation_deg,
        "sun_azimuth_deg(t, lat, lon)": sun.azimuth_deg,
        "sun_hour_angle_deg(t, lon)": sun.hour_angle_deg,
        "sun_declination_deg(t)": sun.declination_deg,
        "sun_distance_au(t)": sun.distance_au,
        "sun_equation_of_time_min(t)": ephemeris(t).equation_of_time_min,
        "clear_sky_ghi_w_m2(t, lat, lon, extinction_per_km := 0.01)": sky.ghi_w_m2,
        "clear_sky_normal_w_m2(t, lat, lon, extinction_per_km := 0.01)": sky.normal_w_m2,
    }.items():
        assert session.fetch(f"SELECT {call} FROM points").to_series().to_numpy() == pytest.approx(expected, abs=1e-4)


def test_a_missing_time_gives_null(session):
    assert session.fetch("SELECT sun_elevation_deg(NULL, 1, 1), clear_sky_ghi_w_m2(NULL, 1, 1)").row(0) == (
        None,
        None,
    )


@pytest.mark.parametrize("day", ["2008-01-01", "2008-03-01", "2008-04-28", "2008-06-21"])
@pytest.mark.parametrize("depression", [0.833, 6])
def test_the_events_agree_with_the_python(session, day, depression):
    row = session.fetch(f"FROM sun_events('{day}', 74.66, -91.3, -6, depression_deg := {depression})")
    expected = solarmet.sun_events(day, 74.66, -91.3, utc_offset_h=-6, depression_deg=depression)
    assert row["duration_h"][0] == pytest.approx(expected.duration_h[0], abs=1e-4)
    for event in ("rise_utc", "set_utc", "noon_utc"):
        ours, theirs = row[event].to_numpy()[0], getattr(expected, event)[0]
        assert np.isnat(ours) if np.isnat(theirs) else abs(ours - theirs) < np.timedelta64(1, "s")
