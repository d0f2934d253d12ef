"""The soil water budget and the coupled Palmer index on real stations."""

import gzip

import numpy as np
import pytest


@pytest.fixture(scope="module")
def plains(real, data):
    real.load("uscrn/stations_2020.tsv", "uscrn/plains")
    first_files = [min(folder.iterdir()) for folder in sorted((data / "uscrn/plains").iterdir())]
    stations = [f"uscrn:{gzip.decompress(path.read_bytes())[:5].decode()}" for path in first_files]
    return [real.analyse(soil={"stations": [station], "years": [2010, 2019]}) for station in stations]


def test_the_budget_follows_the_probes_at_ten_plains_stations(plains):
    scores = [results.row("soil_scores", radiation_model="myers") for results in plains]
    assert len(scores) == 10
    assert np.mean([row["correlation"] for row in scores]) >= 0.80
    assert np.mean([row["anomaly_correlation"] for row in scores]) >= 0.77
    assert min(row["correlation"] for row in scores) >= 0.55


def test_soil_temperature_at_5_cm_is_within_2_6_degrees(plains):
    assert np.mean([results.value("soil_scores_by_depth", "temp_rmse_c", depth_cm=5) for results in plains]) <= 2.6


def test_at_swift_current_the_layered_soil_tells_droughts_apart_and_palmers_index_changes_little(real):
    real.load_plain("daily/swift_current", "daily-swift_current", 50.299, -107.299, 817)
    section = {"stations": ["local:daily-swift_current"], "calibration": [1981, 2010], "model": "measured"}
    two_layer, layered = (
        real.analyse(drought=section | {"balance": balance, "prairie": True})["drought_monthly"].filter("chosen")
        for balance in ("palmer", "layered")
    )
    summer = layered["month"].dt.month().is_between(6, 8)
    assert (layered.filter(summer)["soil_moisture_mm"] < 5).mean() < 0.2
    assert np.corrcoef(two_layer["pdsi"], layered["pdsi"])[0, 1] > 0.85
    assert layered["pdsi"].min() == pytest.approx(-4.1, abs=0.2)
