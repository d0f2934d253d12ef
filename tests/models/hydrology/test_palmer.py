import numpy as np
import polars as pl
import pytest

import solarmet
from solarmet.models.hydrology import evapotranspiration


@pytest.fixture(scope="module")
def noaa(data):
    """The 13 divisions, and a function that gives a column as places by months."""
    folder = data / "reference/palmer"
    divisions = pl.read_csv(folder / "divisions.csv", schema_overrides={"division": pl.String})
    tables = [
        pl.read_csv(folder / name).hstack(
            pl.read_csv(folder / "intermediate" / name, infer_schema_length=None).drop("year", "month")
        )
        for name in (f"div_{division}.csv" for division in divisions["division"])
    ]
    assert len(tables) == 13
    return divisions, lambda column: np.array([table[column] for table in tables])


def run(noaa, pet):
    divisions, column = noaa
    return solarmet.palmer(
        25.4 * column("prcp_in"), 25.4 * column(pet), awc_mm=25.4 * divisions["awc_total_in"], first_year=1895
    )


def test_noaas_four_indices(noaa):
    ours = run(noaa, "pet_in")
    for name, theirs in {"pdsi": "pdsi", "phdi": "phdi", "pmdi": "pmdi", "z": "zindex"}.items():
        assert np.abs(getattr(ours, name) - noaa[1](f"noaa_{theirs}"))[:, :-24].max() <= 0.02
    assert ours.provisional.sum(axis=1).tolist() == noaa[0]["months_undecided_at_end"].to_list()


def test_the_self_calibrating_index_of_wellss_program(noaa):
    assert np.abs(run(noaa, "pet_fixture_in").scpdsi - noaa[1]("wells_scpdsi")).max() < 0.001


def test_thornthwaite_as_noaa_computes_it(noaa):
    divisions, column = noaa
    months = np.arange("1895-01", "2023-01", dtype="M8[M]")
    for division, temp_f, pet_in in zip(divisions.to_dicts(), column("tmean_f"), column("pet_in"), strict=True):
        ours = evapotranspiration.thornthwaite_mm(
            months, (temp_f - 32) / 1.8, division["lat"], division["thornthwaite_h"], division["thornthwaite_b"]
        )
        assert ours == pytest.approx(25.4 * pet_in, abs=0.05)
        assert evapotranspiration.heat_index(months, (temp_f - 32) / 1.8) == pytest.approx(
            (division["thornthwaite_h"], division["thornthwaite_b"]), rel=0.07
        )


def test_four_indices_of_the_climate_indices_package():
    """The figures are those of its version 3.1.0, on every 37th month of this made-up climate."""
    month = np.arange(480)
    precip_in = 2.2 + 1.3 * np.sin(month * 0.9) + 0.8 * np.sin(month / 11)
    pet_in = np.tile([0.1, 0.2, 0.6, 1.6, 3.1, 4.4, 5.3, 4.6, 2.9, 1.4, 0.4, 0.1], 40)
    ours = solarmet.palmer(25.4 * precip_in, 25.4 * pet_in, awc_mm=25.4 * 6, first_year=1961, calibration=(1961, 2000))
    theirs = {
        "pdsi": [4.25, -0.34, -1.1, 0.81, -0.46, 0.77, -2.45, 3.52, -2.75, 2.59, -3.56, 4.18],
        "phdi": [4.25, -1.94, 1.73, -2.19, 1.38, 0.77, -2.45, 3.52, -2.75, 2.59, -3.56, 4.18],
        "pmdi": [4.25, -0.65, 0.23, -1.1, 0.23, -0.11, -2.45, 3.52, -2.75, 2.59, -3.23, 4.18],
        "z": [3.39, -1.02, -1.4, 1.87, -0.36, -0.9, -0.49, 2.43, -2.94, 1.22, 0.71, 0.37],
    }
    for name, values in theirs.items():
        assert getattr(ours, name)[30:440:37] == pytest.approx(values, abs=0.006)


def climate(years=40):
    random = np.random.default_rng(5)
    return random.gamma(2, 25, 12 * years), np.tile([0, 0, 10, 40, 80, 110, 130, 110, 60, 30, 5, 0.0], years)


def indices(precip_mm, pet_mm, **options):
    return solarmet.palmer(precip_mm, pet_mm, awc_mm=150, first_year=1961, **options)


def test_the_soil_conserves_water():
    precip_mm, pet_mm = climate()
    ours = indices(precip_mm, pet_mm)
    assert precip_mm - ours.evapotranspiration_mm - ours.runoff_mm == pytest.approx(
        np.diff(ours.soil_moisture_mm, prepend=150)
    )


def test_only_provisional_months_change_when_more_arrive():
    precip_mm, pet_mm = climate()
    whole, revised = indices(precip_mm, pet_mm), 0
    for months in range(400, 412):
        early = indices(precip_mm[:months], pet_mm[:months])
        changed = ~np.isclose(early.pdsi, whole.pdsi[:months])
        assert not (changed & ~early.provisional).any()
        revised += changed.sum()
    assert revised


def test_a_missing_month_breaks_the_series():
    precip_mm, pet_mm = climate()
    precip_mm[400] = np.nan
    ours = indices(precip_mm, pet_mm)
    assert np.flatnonzero(np.isnan(ours.pdsi)).tolist() == np.flatnonzero(np.isnan(ours.scpdsi)).tolist() == [400]
    assert ours.pdsi[401] == pytest.approx(ours.z[401] / 3)


def test_the_prairie_factor_scales_z():
    assert indices(*climate(), regional_factor=14.2).z == pytest.approx(indices(*climate()).z * 14.2 / 17.67)


def test_a_short_record_is_refused():
    with pytest.raises(solarmet.InputError, match="has 5 years"):
        indices(*climate(5))
