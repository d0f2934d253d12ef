import io
import tomllib

import polars as pl

from solarmet.models.power.allowances import BY_BASIS
from solarmet.models.radiation.basis import Basis
from tests.support.skies import add_hours, made_up_hours


def test_a_new_station_uses_the_built_in_model_and_can_fail(solarmet, bench):
    add_hours(bench, "usual", made_up_hours(latitude=-52, start="2020-01-01", days=366), -52)
    add_hours(bench, "dim", made_up_hours(dimming=0.4))
    ran = solarmet("trial", "--format", "csv")
    dim, usual = pl.read_csv(io.StringIO(ran.out)).to_dicts()
    assert (usual["constants"], usual["sun_share"]) == ("shipped", BY_BASIS[Basis.SKY].sun_share)
    assert usual["outage_days"] == 0 < dim["outage_days"]
    assert dim["cost_ratio"] < 1 < usual["cost_ratio"]
    assert "The design had no outage at 1 of 2 stations." in ran.err


def test_refit_writes_weights_for_every_kind_of_cloud_observation(solarmet, bench):
    for latitude in (40, 45, 50, 55):
        add_hours(bench, f"n{latitude}", made_up_hours("2020-04-01", 90, latitude, seed=latitude), latitude)
    ran = solarmet("refit", "sky", "--out", bench.folder / "sky.toml")
    assert "From descriptions of the weather, the mean RMS error at 4 stations" in ran.out
    written = tomllib.loads((bench.folder / "sky.toml").read_text("utf-8"))
    assert list(written) == ["fitted_at", "words", "tenths", "tenths_and_weather"]
    assert written["fitted_at"]["local:n45"] == [45, 0]


def test_too_little_data_is_refused_with_the_reason(solarmet, bench):
    add_hours(bench, "summer", made_up_hours("2020-04-01", 90))
    for arguments, cause in [
        (["refit", "sky"], "needs at least 4 stations with measured hourly radiation and descriptions of the weather"),
        (["trial", "--from", "daily-weather"], "temperatures, and precipitation, but found none"),
        (["trial"], "No station has a whole winter"),
        (["trial", bench.write("notes.txt", "hello")], "give --lake instead"),
    ]:
        ran = solarmet(*arguments)
        assert ran.code == 2
        assert cause in ran.err
