import json

import pytest

from solarmet.errors import InputError
from solarmet.studies import load_study
from solarmet.studies.offgrid import Backup, CapacityCurve, OffgridSettings, Turbine
from solarmet.studies.schema import Study

TABLES = {
    "turbine": (Turbine, {"wind_m_s": [3, 12], "power_w": [0, 60]}),
    "capacity_curve": (CapacityCurve, {"temp_c": [-20, 25], "share": [0.5, 1]}),
    "backup": (Backup, {"kind": "fuel"}),
}


@pytest.fixture
def load(bench):
    def load(**settings):
        keys = {"stations": "local:x", "load_w": 5} | settings
        lines = (f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
        return load_study(str(bench.write("sub/study.toml", "[offgrid]\n" + "".join(lines)))).offgrid

    return load


@pytest.mark.parametrize("key", OffgridSettings.model_fields)
def test_an_absurd_value_is_refused_by_name(load, key):
    for value in (1e308, -1e308, [1e308] * 12):
        with pytest.raises(InputError, match=rf"line \d: offgrid.{key}: "):
            load(**{key: value})


@pytest.mark.parametrize(("table", "key"), [(name, key) for name in TABLES for key in TABLES[name][0].model_fields])
def test_so_is_one_inside_a_table(load, table, key):
    sound = TABLES[table][1]
    absurd = [sound[key][0], 1e308] if isinstance(sound.get(key), list) else 1e308
    with pytest.raises(InputError, match=f"offgrid.{table}.{key}: "):
        load(**{f"{table}.{name}": value for name, value in (sound | {key: absurd}).items()})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"load_w": 1e-300}, "at least one microwatt"),
        ({"load_w": [0] * 12}, "the load must be at least"),
        ({"load_w": [5, 1]}, "one load, or twelve monthly loads"),
        ({"volts": 1e-300}, "greater than or equal to 1"),
        ({"panel_w": list(range(3000))}, "more than 10,000 designs"),
        ({"load_heat_share": 0.5}, "applies only to a box"),
        ({"capacity_curve.temp_c": [25, -20], "capacity_curve.share": [1, 0.5]}, "temp_c in increasing order"),
        ({"horizon_deg": "hills.json"}, "there is no file .*hills.json"),
        ({"prices.currency": "dollars"}, "offgrid.prices.currency: give a three-letter currency code"),
    ],
)
def test_a_mistake_is_explained(load, settings, message):
    with pytest.raises(InputError, match=message):
        load(**settings)


@pytest.mark.parametrize(("settings", "currency"), [({}, "CAD"), ({"prices.currency": "EUR"}, "EUR")])
def test_the_currency_is_a_code_in_capitals(load, settings, currency):
    assert load(**settings).prices.currency == currency


POINTS = [(-180, 1), (-90, 2), (0, 3), (90, -0.4), (180, 1)]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"outputs": {"horizon_profile": [{"A": azimuth, "H_hor": height} for azimuth, height in POINTS]}}),
        "Latitude (deg.): 45.0\r\n\r\nA\t\tH_hor\t\tA_sun(w)\r\n"
        + "".join(f"{azimuth}\t\t{height}\t\t0.0\r\n" for azimuth, height in POINTS)
        + "\r\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\r\nPVGIS (c) European Union",
        "1\n2\n3\n0\n",
    ],
)
def test_a_pvgis_file_beside_the_study_becomes_heights_from_north(bench, load, content):
    bench.write("sub/Skyline.txt", content)
    section = load(horizon_deg="Skyline.txt", backup="fuel")
    assert section.horizon_deg == (1, 2, 3, 0)
    assert Study.model_validate_json(Study(name="x", offgrid=section).model_dump_json()).offgrid == section


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"outputs": {}}', "not PVGIS's horizon"),
        ("A H_hor\n-180 1\n-90 2\n0 3\n", "do not go all round"),
        ("1\nsteep\n", 'line 2: "steep" is not one number'),
        ("1\n200\n", "less than or equal to 90"),
        ("\n", "Skyline.txt"),
    ],
)
def test_a_bad_horizon_file_is_explained(bench, load, content, message):
    bench.write("sub/Skyline.txt", content)
    with pytest.raises(InputError, match=message):
        load(horizon_deg="Skyline.txt")


def test_aostas_horizon(load, data):
    heights_deg = load(horizon_deg=str(data / "gridded/pvgis_printhorizon_aosta.json")).horizon_deg
    assert (len(heights_deg), heights_deg[0], heights_deg[12], heights_deg[20]) == (48, 8.0, 2.7, 19.9)
