import numpy as np
import pytest

from solarmet.models.power import allowances
from solarmet.models.radiation.basis import Basis

NAN = np.nan


def test_every_basis_has_a_row_and_only_measured_hours_need_nothing():
    assert set(allowances.BY_BASIS) == set(Basis)
    for basis in Basis:
        found = allowances.for_record([basis] * 4, np.full(4, 300.0))
        untouched = (found.sun_share == 1).all() and found.battery_factor == 1
        assert untouched == (basis is Basis.MEASURED)


def test_each_hour_of_a_mixed_record_gets_the_margin_of_its_basis():
    clear = np.full(4, 300.0)
    modelled = allowances.for_record([Basis.SKY] * 4, clear)
    mixed = allowances.for_record(["measured", "modelled from the sky"] * 2, clear)
    assert mixed.sun_share == pytest.approx([1, modelled.sun_share[1], 1, modelled.sun_share[3]])
    assert 1 < mixed.battery_factor < modelled.battery_factor


def test_a_measured_summer_does_not_lessen_the_factor_for_a_modelled_winter():
    clear = np.repeat([500.0, 100.0], [480, 720])
    found = allowances.for_record(np.repeat([Basis.MEASURED, Basis.SKY], [480, 720]), clear)
    assert found.battery_factor == pytest.approx(allowances.BY_BASIS[Basis.SKY].battery_factor)


def test_the_cheapest_design_is_passed_over_on_the_cliff():
    battery_wh = np.array([NAN, 1000, 800])
    cost = battery_wh + np.array([250, 500, 1000])
    assert allowances.choose_design(cost, battery_wh, np.array([NAN, 1100, 850])) == 1
    assert allowances.choose_design(cost, battery_wh, np.array([NAN, 6000, 850])) == 2
    assert allowances.choose_design(cost, battery_wh, np.array([NAN, NAN, 850])) == 2
    assert allowances.choose_design(np.full(3, NAN), battery_wh, battery_wh) is None
