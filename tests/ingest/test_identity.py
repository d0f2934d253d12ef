"""Files from two places, or of two climates, do not become one station unasked."""

import pytest

from tests.support.tools import epw

TABLE = "time,temp_c\n2021-01-0{day} 00:00,{temp}\n2021-01-0{day} 01:00,{temp}\n"
TYPICAL = ((2001, 1, 31), (1998, 2, 1))


def table(bench, day, temp, latitude, **hints):
    text = TABLE.format(day=day, temp=temp)
    return bench.attempt(text, station="camp", latitude=latitude, longitude=-105.0, utc_offset=-7.0, **hints)


def test_a_table_from_elsewhere_is_refused_unless_merge_is_given(bench):
    table(bench, 1, -20, 69.0)
    assert not table(bench, 2, -20, 69.02).refused
    (message,) = table(bench, 3, 5, 49.0).refused
    assert "2,226 km from local:camp" in message
    assert "--merge" in message
    assert bench.row("SELECT max(temp_c), max(latitude) FROM hourly, stations") == (-20, 69.02)
    assert table(bench, 3, 5, 49.0, merge=True).new_files == 1
    assert table(bench, 3, 5, 49.0).known_files == 1
    assert bench.value("SELECT count(*) FROM hourly") == 6


def test_the_same_file_can_correct_its_position(bench):
    table(bench, 1, -20, 49.0)
    assert not table(bench, 1, -20, 69.0).refused
    assert bench.value("SELECT latitude FROM stations") == 69


def test_a_station_holds_one_typical_year(bench, solarmet):
    present, future = epw(TYPICAL, temp=-20), epw(TYPICAL, temp=-12)
    (message,) = bench.attempt(present, present.replace("\n", "\r\n"), future).refused
    assert "file2: epw:719990 already holds a different typical year" in message
    assert "it is a record of actual dates" in bench.refusal(epw([(2020, 1, 1)]))
    bench.add(future, station="2050s")
    means = "SELECT station_id, avg(temp_c) FROM hourly GROUP BY 1 ORDER BY 1"
    assert bench.rows(means) == [("epw:2050s", -12), ("epw:719990", -20)]

    assert solarmet("import", bench.write("later.epw", future), "--merge").code == 0
    assert solarmet("lake", "rebuild").code == 0
    assert bench.rows(means) == [("epw:2050s", -12), ("epw:719990", -12)]


@pytest.mark.parametrize("number", ["unknown", "999999", "000000", "-"])
def test_an_epw_without_a_number_needs_a_name(bench, number):
    assert "Give --station NAME" in bench.refusal(epw(TYPICAL, number=number))


@pytest.mark.parametrize("number", ["CYRB", "090900"])
def test_any_other_code_is_a_stations(bench, number):
    assert bench.add(epw(TYPICAL, number=number)).rows[f"epw:{number}", "hourly"] == 48
