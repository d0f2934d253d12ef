import numpy as np
import polars as pl
import pytest

import solarmet
from solarmet.models.radiation.daily_peers import top_of_atmosphere_mj_m2

DATES = np.arange("2001", "2003", dtype="M8[D]")
WINTER = np.cos(2 * np.pi * np.arange(730) / 365)
ARCTIC = (DATES, -6 - 18 * WINTER, -13 - 18 * WINTER, np.tile([0, 0, 0, 0, 3.0], 146))


@pytest.mark.parametrize(("b0", "suffix"), [(0.013, ""), (0.031, "_b031")])
def test_every_case_of_the_original_program(data, b0, suffix):
    cases = pl.read_csv(data / "reference/mtclim/cases.csv", infer_schema_length=None)
    assert cases.height == 24
    for case in cases.iter_rows(named=True):
        days = pl.read_csv(
            data / f"reference/mtclim/{case['case']}.csv", try_parse_dates=True, infer_schema_length=None
        )
        ours = solarmet.mtclim(
            *days.select("date", "tmax_c", "tmin_c", "prcp_mm"),
            latitude=case["lat"],
            elevation_m=case["site_elev_m"],
            station_elevation_m=case["base_elev_m"],
            lapse_c_per_km=(case["lapse_tmax"], case["lapse_tmin"]),
            precip_ratio=case["site_isohyet_cm"] / case["base_isohyet_cm"],
            dew_point_c=days["tdew_in_c"] if case["dewpoint_input"] else None,
            b0=b0,
            **{name: case[name] for name in ("slope_deg", "aspect_deg", "horizon_east_deg", "horizon_west_deg")},
        )
        assert np.abs(ours.ghi_mj_m2 - days[f"rs_mj{suffix}"].to_numpy()).max() < 0.01, case["case"]
        assert np.abs(1000 * ours.vapour_pressure_kpa - days[f"vp_pa{suffix}"].to_numpy()).max() < 0.5, case["case"]
        assert np.abs(ours.snowpack_mm - 10 * days["swe_cm"].to_numpy()).max() < 0.01, case["case"]


def test_twelve_days_of_metsim():
    """The figures are those of MetSim 2.4.4, which has its own vapour curve and step, on this made-up climate."""
    day = np.arange(730)
    low_c = 12 - 8 * np.cos(2 * np.pi * day / 365) + 3 * np.sin(day / 3)
    high_c, precip_mm = low_c + 12 + 5 * np.sin(day / 2), np.where(day % 7 == 0, 6.0, 0)
    ours = solarmet.mtclim(DATES, high_c, low_c, precip_mm, latitude=40, elevation_m=500, b0=0.031)
    theirs = [8.32, 8.6, 17.56, 18.26, 18.96, 29.48, 19.76, 27.94, 19.87, 15.12, 12.04, 4.5]
    assert ours.ghi_mj_m2[370::30] == pytest.approx(theirs, rel=0.007)


def test_it_is_never_nan_or_negative_at_any_latitude():
    for latitude in [*np.arange(66, 90.01, 0.1), -90, -66.55, 0, 66.55, 66.95]:
        for warming_c in (0, 30):
            ours = solarmet.mtclim(
                DATES, ARCTIC[1] + warming_c, ARCTIC[2] + warming_c, ARCTIC[3], latitude=min(latitude, 90)
            )
            assert (ours.ghi_mj_m2 >= 0).all()


def test_it_exceeds_the_top_of_the_atmosphere_unless_capped():
    limit = 1.02 * top_of_atmosphere_mj_m2(DATES, 71) + 0.3
    faithful, capped = (solarmet.mtclim(*ARCTIC, latitude=71, cap=cap) for cap in (False, True))
    assert (faithful.ghi_mj_m2 > limit).any()
    assert not faithful.capped.any()
    assert (capped.ghi_mj_m2 <= limit).all()
    assert np.array_equal(capped.capped, capped.ghi_mj_m2 < faithful.ghi_mj_m2)


def test_myerss_variant():
    original, myers = (solarmet.mtclim(*ARCTIC, latitude=60, preset=preset) for preset in ("original", "myers"))
    assert np.array_equal(myers.dew_point_c, ARCTIC[2])
    assert myers.snowpack_mm[:10].max() == pytest.approx(0.7 * 6)
    assert myers.snowpack_mm[365] > 20
    assert original.snowpack_mm[0] > 20


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d, high, low, rain: (d[::2], high[::2], low[::2], rain[::2]), "break after 2001-01-01"),
        (lambda d, high, low, rain: (d, low, high, rain), "below the lowest on 2001-01-01"),
        (lambda d, high, low, rain: (d, high, low, rain * np.nan), "precip_mm must be"),
        (lambda d, high, low, rain: (d, high, low, rain[1:]), "same length"),
    ],
)
def test_a_bad_record_is_refused(spoil, message):
    with pytest.raises(solarmet.InputError, match=message):
        solarmet.mtclim(*spoil(*ARCTIC), latitude=60)
