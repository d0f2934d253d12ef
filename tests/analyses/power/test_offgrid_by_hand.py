"""Every key of [offgrid] and every table that it gives, on a year that can be worked by hand.

On the equator, an even sky gives 100 W/m² from 08:00 to 16:00, except on 9 and 10 December. So the longest spell
without sun is 64 hours, which takes 320 Wh of a 5 W load.
"""

import re
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from solarmet.analyses.power.offgrid_tables import OFFGRID
from solarmet.report.chapters import offgrid as chapter
from solarmet.studies.offgrid import OffgridSettings
from solarmet.studies.schema import Study
from tests.support.bench import Bench, notes

SPELL_AH = 320 / 12
# In a wind of 7.5 m/s the cells stand 100 / (25 + 6.84 × 7.5) K above the air.
RISE_K = 1.3106
BARE = {"return_period_years": 1, "end_of_life_capacity": 1, "autonomy_days": 0}
FLAT = {"load_w": 5, "panel_w": 1000, "tilt_deg": 0, "battery": "ideal"} | BARE
PLACE = {"latitude": 0.0, "longitude": 0.0, "utc_offset": 0.0, "elevation_m": 100.0}

TIME = np.arange("2001-07", "2002-07", dtype="M8[h]").astype("M8[us]")
DARK = (np.datetime64("2001-12-09") <= TIME) & (np.datetime64("2001-12-11") > TIME)
SKY = 100.0 * ((np.arange(TIME.size) % 24 // 8 == 1) & ~DARK)
YEAR = pl.DataFrame({"time": TIME, "ghi_w_m2": SKY, "dhi_w_m2": SKY, "dni_w_m2": 0.0, "wind_m_s": 7.5})
STATIONS = {
    "warm": YEAR.with_columns(temp_c=25.0),
    "cold": YEAR.with_columns(temp_c=-27.0),
    "snap": YEAR.with_columns(temp_c=np.where(DARK, -27.0, 25)),
    "late-snap": YEAR.with_columns(temp_c=np.where(np.roll(DARK, 24) & DARK, -27.0, 25)),
    "white": YEAR.with_columns(temp_c=25.0, sw_up_w_m2=0.9 * SKY),
}


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("by-hand"))
    for name, rows in STATIONS.items():
        bench.add(rows.write_csv(datetime_format="%Y-%m-%d %H:%M"), station=name, **PLACE)

    def analyse(station="warm", site=None, **settings):
        """Each analysis also has its chapter written, which must hold for any settings."""
        study = {"site": site, "offgrid": {"stations": f"local:{station}"} | FLAT | settings}
        results = bench.analyse(**study)
        return results, chapter.write(results, Study(name="test", **study))

    return analyse


def summary(results, *names):
    return [results.row("offgrid_summary")[name] for name in names]


def daily_yield_wh(results):
    """Of the panel and any turbine, in a month without dark days, on a battery without losses."""
    march = results.row("offgrid_indicators", period="3")
    return march["e_d_wh"] + march["e_lost_d_wh"]


def test_the_record_alone(sized):
    results, written = sized(panel_w=[100, 1000])
    assert results["battery_sizing"].select("panel_w", "battery_kwh", "recommended").rows() == [
        (100, None, False),
        (1000, 0.32, True),
    ]
    assert "generates less energy in a year" in results.row("battery_sizing", panel_w=100)["reason"]
    assert summary(results, "recommended_ah", "simulated_ah", "winters") == pytest.approx([SPELL_AH, SPELL_AH, 1])
    assert daily_yield_wh(results) == pytest.approx(800 * (1 - 0.0037 * RISE_K) * 0.85, rel=1e-5)
    assert results["offgrid_radiation"].select("basis", "percent").rows() == [("measured", 100)]
    assert written.answers[0].headline == "Three 350 W panels tilted at 0°, and one battery of 35 Ah"
    assert "largest in panel_w" in notes(results)
    assert summary(results, "limited_by_cold") == [False]


def test_a_battery_of_ones_own_through_the_year(sized):
    """200 Wh runs out 40 hours into the spell, at 08:00 on the second day. A usual night leaves 60 %."""
    results, written = sized(volts=20, battery_ah=10)
    winter, year = results.row("offgrid_winters"), results.row("offgrid_indicators", period="all")
    assert [winter[name] for name in ("needed_ah", "lowest_charge_pct", "backup_kwh", "backup_days")] == pytest.approx(
        [16, 0, 0.12, 2], abs=1e-4
    )
    assert [year[name] for name in ("f_f_pct", "f_e_pct", "e_miss_wh", "unmet_pct")] == pytest.approx(
        [100 * 363 / 365, 100 * 2 / 365, 60, 100 * 120 / 43_800], rel=1e-4
    )
    lowest_pct = [results.row("offgrid_charge", month=12, day=day)["lowest_pct"] for day in (8, 9, 10)]
    assert lowest_pct == pytest.approx([60, 20, 0], abs=1e-4)
    # From the 37th hour of the spell to its end.
    assert results.row("offgrid_charge_histogram", charge_from_pct=0)["n_hours"] == 28
    assert summary(results, "recommended_ah") == pytest.approx([16])
    # It fails in the possible winters that include a dark day, which a little over 1 − 1/e of them do.
    assert summary(results, "outage_chance_pct") == pytest.approx([70], abs=8)
    assert "own battery of 10 Ah, the chance of an outage in any one winter is about" in written.answers[0].detail


def test_each_step_to_the_purchase(sized):
    """A possible winter can have the two dark days twice in a row, so the hard winter needs more than the record."""
    shop = {"battery_unit_ah": 30, "panel_unit_w": 300, "battery_wh_per_kg": 50, "panel_w_per_kg": 10}
    prices = {"battery_cost_per_kwh": 100, "battery_wh_per_panel_w": 4, "prices": {"currency": "NOK"}}
    results, written = sized(return_period_years=20, end_of_life_capacity=0.5, autonomy_days=5, **shop, **prices)
    steps = results["offgrid_allowances"]
    hard_ah = steps["battery_ah"][2]
    assert 1.1 * SPELL_AH < hard_ah < 50
    assert steps["step"].to_list() == ["record", "modelled_radiation", "return_period", "ageing", "autonomy"]
    assert steps["battery_ah"].to_list() == pytest.approx([SPELL_AH, SPELL_AH, hard_ah, 2 * hard_ah, 100], rel=1e-4)
    assert steps["factor"][3] == 2
    assert results["offgrid_purchase"].select("item", "count", "total", "mass_kg", "cost").rows() == [
        ("panel", 4, 1200, 120, 480),
        ("battery", 4, 120, 28.8, 144),
    ]
    assert summary(results, "recommended_ah", "mass_kg", "cost") == pytest.approx([100, 148.8, 624])
    assert summary(results, "currency") == ["NOK"]
    assert written.answers[0].headline == "Four 300 W panels tilted at 0°, and four batteries of 30 Ah"
    assert "weighs 149 kg and costs NOK 624 at assumed prices" in written.answers[0].detail


@pytest.mark.parametrize(("price", "panel_w"), [(10, 400), (20, 200)])
def test_the_cheapest_design_is_recommended(sized, price, panel_w):
    """Only the larger panel meets December's load. It costs 2,000 or 4,000 Wh more, and saves 2,200."""
    load_w = [1] * 11 + [10]
    results, _ = sized(load_w=load_w, panel_w=[200, 400], battery_wh_per_panel_w=price, losses=0)
    sizes_wh = 1000 * results["battery_sizing"]["battery_kwh"]
    # At 19.903 W for eight hours, 200 W is short by 80.78 Wh on each of December's 29 days with sun.
    assert sizes_wh.to_list() == pytest.approx([29 * (240 - 8 * 19.903) + 2 * 240 + 8 + 8, 640], rel=1e-3)
    assert summary(results, "panel_w") == [panel_w]


def test_the_chance_of_an_outage_is_that_of_what_is_bought(sized):
    """The record needs 61 Ah, but the only battery on sale has 200 Ah."""
    as_needed, as_bought = (sized("cold", battery="agm", battery_unit_ah=ah)[0] for ah in (0.01, 200))
    assert summary(as_needed, "recommended_ah") == summary(as_bought, "recommended_ah")
    assert summary(as_needed, "outage_chance_pct")[0] > 5
    assert summary(as_bought, "outage_chance_pct") == [1]


def test_a_share_of_the_load(sized):
    """To leave 0.2 % of 43,800 Wh unserved."""
    results, _ = sized(reliability=0.998)
    assert summary(results, "recommended_ah") == pytest.approx([(320 - 87.6) / 12], rel=2e-4)


def test_a_pwm_controller_and_its_own_draw(sized):
    results, _ = sized(controller="pwm", controller_w=1, losses=0.5)
    assert daily_yield_wh(results) == pytest.approx(800 * 13.5 / 17.5 * (1 + 0.0005 * RISE_K) * 0.5, rel=1e-5)
    assert summary(results, "mean_load_w", "recommended_ah") == pytest.approx([6, 32])


@pytest.mark.parametrize(
    ("station", "settings", "on_wall_w_m2"),
    [
        ("warm", {"albedo": 0.5}, 75),
        ("cold", {"snow_albedo": 0.8}, 90),
        ("white", {}, 95),
        # A skyline all round would leave a wall 1 − (2h + sin 2h) / π of its sky. This one is behind it.
        ("white", {"albedo": 0, "azimuth_deg": 90, "horizon_deg": [0, 0, 0, 30]}, 50),
        ("warm", {"albedo": 0, "horizon_deg": 30}, 50 * (2 / 3 - np.sin(np.pi / 3) / np.pi)),
    ],
)
def test_the_light_on_a_wall(sized, station, settings, on_wall_w_m2):
    results, _ = sized(station, tilt_deg=90, **settings)
    cell_c = STATIONS[station]["temp_c"][0] + RISE_K * on_wall_w_m2 / 100
    assert daily_yield_wh(results) == pytest.approx(8 * on_wall_w_m2 * (1 - 0.0037 * (cell_c - 25)) * 0.85, rel=1e-3)


def test_a_turbine_on_a_short_mast(sized):
    """By the seventh root, the wind at 10 / 64 m is 2^(1/7) times 3.75 m/s."""
    results, _ = sized(turbine={"wind_m_s": [0, 5], "power_w": [0, 4], "hub_height_m": 10 / 64})
    assert summary(results, "recommended_ah") == pytest.approx([64 * (5 - 3 * 2 ** (1 / 7)) / 12])


def test_lead_acid_in_the_cold_and_what_would_change_it(sized):
    """At −27 °C only 44 % can be drawn, and at −7 °C 75.7 %. It then loses under 0.03 % of its rating in the spell."""
    results, written = sized("cold", battery="agm", tilt_deg=90, battery_wh_per_kg=1)
    battery_ah = dict(results["offgrid_what_if"].select("change", "battery_ah").rows())
    assert summary(results, "recommended_ah", "coldest_battery_c") == pytest.approx([SPELL_AH / 0.44, -27], rel=1e-3)
    assert [battery_ah[change] for change in ("horizon", "winter_load", "insulated_box", "fuel")] == pytest.approx(
        [SPELL_AH / 0.44, 80 / 12 / 0.44 * 2, SPELL_AH / 0.7567, 10 / 0.44], rel=1e-3
    )
    assert battery_ah["snow_cover"] == pytest.approx((SPELL_AH + 14 * 10) / 0.44, rel=0.03)
    fuel = results.row("offgrid_what_if", change="fuel")
    assert (fuel["backup_kwh"], fuel["battery_change_pct"]) == pytest.approx(
        (0.32 - 0.12 * 42 / 44, 100 * (120 / 320 - 1)), rel=2e-3
    )
    cheapest = results["offgrid_what_if"].sort("cost").row(0, named=True)
    assert (cheapest["change"], cheapest["suggestion_rank"]) == ("winter_load", 1)
    assert written.answers[1].headline.endswith("kg with half the load in the four darkest months")
    assert summary(results, "limited_by_cold") == [True]
    assert "capacity is an estimate" in notes(results)


def test_a_makers_curve_and_a_tilt_that_holds_snow(sized):
    results, _ = sized("cold", capacity_curve={"temp_c": [-37, 3], "share": [0.4, 0.8]})
    assert summary(results, "recommended_ah") == pytest.approx([SPELL_AH / 0.5])
    assert results.row("battery_sizing")["holds_snow"]
    assert "holds snow" in results.row("notes", level="warning")["text"]


def test_a_heater_is_part_of_the_load(sized):
    """0.1 W/K over 37 K is 3.7 W, of which the load gives 1."""
    box = {"battery_temperature": "heated", "heated_to_c": 10, "heat_loss_w_per_k": 0.1, "load_heat_share": 0.2}
    results, _ = sized("cold", **box)
    assert summary(results, "mean_load_w", "coldest_battery_c", "recommended_ah") == pytest.approx(
        [7.7, 10, 7.7 * 64 / 12]
    )


def test_a_box_that_grows_with_the_bank(sized):
    """A bank of 640 Wh is eight times what the box holds, so it loses 4 × 0.25 W/K. The load then warms it by 5 K."""
    curve = {"temp_c": [-32, -12], "share": [0.49, 0.51]}
    results, _ = sized("cold", battery_temperature="insulated", box_holds_kwh=0.08, capacity_curve=curve)
    assert summary(results, "recommended_ah", "coldest_battery_c") == pytest.approx([640 / 12, -22])


def test_a_buffered_battery_follows_the_air_slowly(sized):
    results, _ = sized("snap", battery_temperature="buffered", buffer_days=2)
    assert summary(results, "coldest_battery_c") == pytest.approx([25 - 52 * (1 - 1 / np.e)])


def test_freezing_is_announced_and_a_cut_off_prevents_it(sized):
    """240 Wh is two thirds empty when −27 °C comes, on the second dark day."""
    small = {"battery": "agm", "battery_ah": 20, "tilt_deg": 90}
    results, _ = sized("late-snap", **small)
    assert summary(results, "frozen_days") == [results.row("offgrid_winters")["frozen_days"]] == [1]
    assert re.search(
        r"freezes on 1 day .* depth_of_discharge = 0.4[12] ", results.row("notes", level="warning")["text"]
    )
    results, _ = sized("late-snap", **small, depth_of_discharge=0.42)
    assert summary(results, "frozen_days") == [0]
    assert results.row("offgrid_winters")["lowest_charge_pct"] == pytest.approx(58, abs=0.1)


def test_freezing_in_old_age_is_announced_too(sized):
    results, _ = sized("late-snap", battery="agm", battery_ah=40, tilt_deg=90, end_of_life_capacity=0.5)
    assert summary(results, "frozen_days") == [0]
    assert "freezes in a hard winter at the end of its life" in notes(results)


def test_a_backup(sized):
    backup = {"kind": "fuel", "wh_per_kg": 100, "cost_per_kwh": 50, "equipment_kg": 3, "equipment_cost": 7, "years": 2}
    results, written = sized(backup=backup, autonomy_days=2)
    assert summary(results, "recommended_ah", "backup_kwh") == pytest.approx([20, 0.08], rel=1e-4)
    item = results.row("offgrid_purchase", item="backup")
    assert (item["mass_kg"], item["cost"]) == pytest.approx((3.8, 15), rel=1e-4)
    assert written.answers[0].headline.endswith("one battery of 26 Ah, and a fuel cell with fuel for 0.1 kWh a year")


def test_no_design_works_and_an_alternative_is_suggested(sized):
    results, written = sized("cold", battery="lifepo4", tilt_deg=90)
    assert results.row("offgrid_summary")["reason"] == (
        "LiFePO4 cannot discharge below −20 °C, and the battery reaches −27 °C here. Heat the battery, or use AGM."
    )
    # Heated to 5 °C: 8 W in all, of which the load is 5, and 80 % of the battery can be drawn.
    assert results.row("offgrid_what_if", change="heated_box")["battery_ah"] == pytest.approx(
        8 * 64 / 12 / 0.8, rel=1e-3
    )
    assert [answer.topic for answer in written.answers] == ["Panel and battery", "What would work"]


def test_a_design_that_fails_only_in_a_hard_winter_says_so(sized):
    results, _ = sized(panel_w=200, return_period_years=20)
    assert summary(results, "recommended_ah") == [None]
    assert "the weather on record, but not in the harder winter" in results.row("offgrid_summary")["reason"]


@pytest.mark.parametrize(("autonomy_days", "warnings"), [(10, 0), (16, 1)])
def test_a_sixfold_margin_is_a_warning(sized, autonomy_days, warnings):
    """The record needs 64 hours of the load. Ten days are 3.75 times that, and 16 days six times."""
    results, _ = sized(autonomy_days=autonomy_days)
    expected = (
        "Safety margins make the battery 6.0 times the 27 Ah that the weather on record needs. "
        "The largest margin (×6.00) is for days of autonomy. It is set by autonomy_days."
    )
    assert [row["text"] for row in results.rows("notes", level="warning")] == [expected] * warnings


def test_a_site_that_is_far_and_high(sized):
    results, _ = sized(site={"latitude": 0, "longitude": 1, "elevation_m": 1100})
    warnings = " ".join(row["text"] for row in results.rows("notes", level="warning"))
    assert "111 km from the site" in warnings
    assert "1,000 m above local:warm, so its air is assumed to be 6.5 °C colder" in warnings
    assert summary(results, "coldest_battery_c") == [18.5]


def test_these_tests_name_every_key_and_table():
    files = Path(__file__), Path(__file__).with_name("test_offgrid_on_the_grid.py")
    words = {word for file in files for word in re.findall(r"\w+", file.read_text(encoding="utf-8"))}
    assert not {*OffgridSettings.model_fields, *(table.name for table in OFFGRID)} - words
