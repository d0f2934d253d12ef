import pytest

from solarmet import InputError
from solarmet.studies import built_in_names, load_study


@pytest.mark.parametrize("name", built_in_names())
def test_each_built_in_study_loads_under_its_name(name):
    assert load_study(name).name == name


def test_a_study_is_named_after_its_file_unless_it_says(bench):
    study = load_study(
        str(bench.write("cape.toml", 'monthly = { stations = "ECCC:702s006", years = [2000, "present"] }'))
    )
    assert (study.name, study.monthly.stations, study.monthly.last_year) == ("cape", ("eccc:702S006",), None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[montly]\nstations = ["eccc:1"]', "line 1: montly: there is no such key. Did you mean `monthly`?"),
        (
            '[hourly]\nstations = ["eccc:1"]\nseasons = 1',
            "line 3: hourly.seasons: there is no such key. Did you mean `season`?",
        ),
        ("site = { lat = 1, longitude = 2 }", "site.lat: there is no such key. Did you mean `latitude`?"),
        ("site = { latitude = 91, longitude = 2 }", "site.latitude: it should be less than or equal to 90, not 91"),
        ("site = { latitude = 1 }", "site.longitude: this is required"),
        ('monthly = { stations = ["2403500"] }', 'monthly.stations: "2403500" is not a station id'),
        ('monthly = { stations = ["eccc:1"], years = [2009, 2002] }', "monthly.years: 2009 comes after 2002"),
        ('drought = { stations = ["eccc:1"], calibration = [2010, 1985] }', "calibration: 2010 comes after 1985"),
        ("design_values = { max_wind_m_s = true }", "design_values.max_wind_m_s: give a number, not true or false"),
        ("site = { latitude = false, longitude = 2 }", "site.latitude: give a number"),
        ('utc_offsets = { "eccc:1" = true }', "utc_offsets: give a number"),
        ('offgrid = { stations = "eccc:1", load_w = true }', "offgrid.load_w: give a number"),
        ('offgrid = { stations = "eccc:1", load_w = 5, tilt_deg = true }', "offgrid.tilt_deg: give a number"),
        ('offgrid = { stations = "eccc:1", load_w = 5, panel_w = [100, true] }', "offgrid.panel_w: give a number"),
        ('hourly = { stations = ["eccc:1"], season = ["02-30", "03-01"] }', 'hourly.season: "02-30" is not a day'),
        ('name = "../up"\nsite = { latitude = 1, longitude = 2 }', "line 1: name:"),
        ("site = {", "not valid TOML"),
        ("", "nothing to work on"),
    ],
)
def test_a_mistake_is_named(bench, text, message):
    with pytest.raises(InputError, match=r"study\.toml") as error:
        load_study(str(bench.write("study.toml", text)))
    assert message in str(error.value)


def test_false_still_lifts_a_limit_and_a_switch_still_takes_true(bench):
    text = 'design_values = { max_wind_m_s = false }\ndrought = { stations = "eccc:1", prairie = true }'
    study = load_study(str(bench.write("study.toml", text)))
    assert (study.design_values.max_wind_m_s, study.drought.prairie) == (None, True)
