"""The note that gridded irradiance misses the cloud on high ground."""

from datetime import date

from tests.support.networks import made_up_hours, power_csv

GRIDDED = "power:0.00N0.00E"


def test_gridded_irradiance_brings_a_warning_on_high_ground_and_a_caution_elsewhere(bench):
    year = made_up_hours(0, 0, date(2001, 7, 1), date(2002, 6, 30))
    bench.add(power_csv(year.select("time", "ALLSKY_SFC_SW_DWN", "T2M"), 0, 0))
    measured = year.select("time", ghi_w_m2="ALLSKY_SFC_SW_DWN").write_csv(datetime_format="%Y-%m-%d %H:%M")
    bench.add(measured, station="mast", latitude=0.0, longitude=0.0, utc_offset=0.0)

    def levels(stations, **site):
        offgrid = {"stations": stations, "load_w": 5, "panel_w": 200, "tilt_deg": 60, "return_period_years": 1}
        results = bench.analyse(offgrid=offgrid, site={"latitude": 0.0, "longitude": 0.0, **site})
        return [row["level"] for row in results.rows("notes") if "cloudy uplands" in row["text"]]

    assert levels([GRIDDED]) == ["caution"]  # The cell is at 84.5 m.
    assert levels([GRIDDED], elevation_m=900) == ["warning"]
    assert levels(["local:mast", GRIDDED], elevation_m=900) == []
