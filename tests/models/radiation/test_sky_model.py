from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pvlib import clearsky

from solarmet import solar_position
from solarmet.models.radiation import shipped, sky_words
from solarmet.models.radiation.sky_adaptation import Adaptation
from solarmet.models.radiation.sky_model import SkyModel
from solarmet.models.radiation.sky_terms import Evidence, Reports, SkyHours
from solarmet.models.statistics.scoring import Folds, score

HOUR = np.timedelta64(1, "h")
WORDS = ("Clear", "Mainly Clear", "Mostly Cloudy", "Cloudy", "Rain", "Snow", "Fog", "Rain Showers")


def steady(word="", cloud=np.nan, temp_c=10.0, start="2021-09-20", days=4):
    time = np.datetime64(start, "us") + np.arange(24 * days + 1) * HOUR
    return Reports(time, np.full(time.size, word, "U30"), np.full(time.size, cloud), np.full(time.size, temp_c))


def changeable(start="2021-01-01", days=365):
    reports = steady(start=start, days=days)
    spells = np.random.default_rng(1).choice(WORDS, reports.time_utc.size // 7 + 1)
    return replace(reports, weather=np.repeat(spells, 7)[: reports.time_utc.size])


def hours_of(reports, latitude=50):
    return SkyHours.of(reports, reports.time_utc[:-1], latitude, 0)


def light(reports, latitude=50):
    return shipped.sky_model().ghi_w_m2(hours_of(reports, latitude))


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("Mainly Clear", "mainly_clear"),
        ("mostly cloudy", "mostly_cloudy"),
        ("Moderate Rain,Fog", "rain"),
        ("Rain Showers,Fog", "showers"),
        ("Freezing Drizzle,Snow", "rain"),
        ("Snow Grains", "snow"),
        ("Snow,Blowing Snow", "snow"),
        ("Blowing Snow", "blowing_snow"),
        ("Snow Showers", "flurries"),
        ("Freezing Fog", "fog"),
        ("Ice Fog", "ice"),
        ("Ice Pellet Showers", "showers"),
    ],
)
def test_words_are_sorted_by_their_darkest_condition(words, kind):
    assert sky_words.KINDS[sky_words.kinds_of_words(np.array([words]))[0]] == kind


def test_words_that_are_not_understood_are_a_gap():
    assert np.isnan(light(steady("Lovely"))[12])


@pytest.mark.parametrize("latitude", [-78, -45, 0, 25, 50, 82])
def test_a_clear_sky_is_near_haurwitzs_at_any_latitude(latitude):
    reports = steady("Clear", start="2021-05-10" if latitude >= 0 else "2021-11-10")
    zenith_deg = solar_position(reports.time_utc[:-1] + np.timedelta64(30, "m"), latitude, 0).zenith_deg
    theirs = clearsky.haurwitz(pd.Series(zenith_deg))["ghi"].sum()
    assert light(reports, latitude).sum() == pytest.approx(theirs, rel=0.12)


@pytest.mark.parametrize("latitude", [-70, -35, 0, 30, 50, 70])
def test_worse_weather_passes_less_light(latitude):
    words = ("Mainly Clear", "Mostly Cloudy", "Cloudy", "Rain", "Heavy Rain")
    totals = [light(steady(word), latitude).sum() for word in words]
    assert totals == sorted(totals, reverse=True)
    tenths = [light(steady(cloud=cloud), latitude).sum() for cloud in (0.3, 0.6, 0.8, 0.9, 1)]
    assert tenths == sorted(tenths, reverse=True)


def test_the_south_mirrors_the_north():
    north, south = hours_of(changeable("2021-03-11", 20), 65), hours_of(changeable("2021-09-13", 20), -65)
    shares = [shipped.sky_model().ghi_w_m2(each).sum() / each.top_w_m2.sum() for each in (north, south)]
    assert shares[0] == pytest.approx(shares[1], rel=0.04)


@given(st.floats(-90, 90), st.sampled_from(WORDS), st.floats(-80, 55), st.floats(0, 40))
def test_it_stays_between_darkness_and_the_top_of_the_atmosphere(latitude, word, temp_c, swing_c):
    reports = steady(word, days=2)
    reports = replace(reports, temp_c=temp_c + swing_c * np.sin(np.arange(reports.time_utc.size)))
    hours = hours_of(reports, latitude)
    ghi_w_m2 = shipped.sky_model().ghi_w_m2(hours)
    assert ((ghi_w_m2 >= 0) & (ghi_w_m2 <= hours.top_w_m2)).all()


def test_each_hour_uses_the_best_evidence_that_it_has():
    assert set(hours_of(steady("Rain")).evidence) == {Evidence.WORDS}
    assert set(hours_of(steady(cloud=1)).evidence) == {Evidence.TENTHS}
    assert set(hours_of(steady("Rain", cloud=1)).evidence) == {Evidence.TENTHS_AND_WEATHER}
    # Overcast of unknown weather is sometimes rain.
    assert light(steady("Rain", 1)).sum() < light(steady(cloud=1)).sum() < light(steady("Cloudy", 1)).sum()


def test_three_hours_are_bridged_and_six_are_a_gap():
    reports = steady("Cloudy")
    start_utc, number = reports.time_utc[:-1], np.arange(reports.time_utc.size)
    third, sixth = (SkyHours.of(reports[number % step == 0], start_utc, 50, 0) for step in (3, 6))
    assert shipped.sky_model().ghi_w_m2(third) == pytest.approx(light(reports))
    assert np.isnan(shipped.sky_model().ghi_w_m2(sixth)[[9, 14]]).all()


def test_a_missing_thermometer_does_not_brighten_the_winter():
    known, missing = (light(steady("Cloudy", temp_c=temp_c, start="2021-02-01")) for temp_c in (-20, np.nan))
    assert 0 < missing.sum() < known.sum()


def test_a_fit_recovers_the_model_that_made_the_radiation():
    reports = changeable()
    hours, truth = hours_of(reports), light(reports)
    assert score(SkyModel.fit([(hours, truth)]).ghi_w_m2(hours), truth)["rmse"] < 0.05 * truth.mean()


def adapt(reports, dimming):
    hours = hours_of(reports)
    sunlit = hours.top_w_m2 > 0
    times = reports.time_utc[:-1][sunlit]
    measured = (light(reports) * dimming)[sunlit]
    return Adaptation.of(shipped.sky_model(), hours[sunlit], measured, times, Folds.of(times))


def test_an_adapted_model_is_used_only_in_the_months_that_were_measured():
    adaptation = adapt(changeable("2021-05-01", 123), 0.8)
    year = changeable()
    adapted = adaptation.ghi_w_m2(hours_of(year), year.time_utc[:-1]).reshape(365, 24).sum(axis=1)
    ratio = adapted / light(year).reshape(365, 24).sum(axis=1)
    assert adaptation.wins
    assert ratio[150:200].mean() == pytest.approx(0.8, abs=0.03)
    assert (ratio[:100] == 1).all()


def test_an_adaptation_that_loses_on_unseen_months_is_not_used():
    reports = changeable("2021-05-01", 123)
    dimming = np.where(reports.time_utc[:-1].astype("datetime64[M]").astype(int) % 2, 0.9, 1.1)
    adaptation = adapt(reports, dimming)
    assert not adaptation.wins
    assert adaptation.ghi_w_m2(hours_of(reports), reports.time_utc[:-1]) == pytest.approx(light(reports))
