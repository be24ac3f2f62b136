"""Which cell counts, where a catalogue with no recipe prints several."""

import pytest

from selection import Duty, select
from tests.stock import check_of, fact, stocked


@pytest.fixture
def ask(tmp_path):
    def ask(facts, **duty):
        return select(Duty(**{"torque_nm": 100, "n1": 1450, "ratio": 20} | duty), workspace=stocked(tmp_path, facts))

    return ask


def torque(value, condition=None, size=1, **keys):
    return fact(size, "t2_nm", value, condition=condition, **{"ratio": 20, "n1": 1450} | keys)


def rated(result):
    return [one.checks[0].available for one in result.candidates]


def test_the_base_case_counts_before_any_other(ask):
    assert rated(ask([torque(150, "duty=heavy"), torque(200), torque(300, "case=1Am")])) == [200]


def test_with_no_base_case_the_most_cautious_counts_and_is_named(ask):
    result = ask([torque(300, "life=1000"), torque(200, "life=10000"), torque(250, "life=5000")])
    assert rated(result) == [200] and "life 10000" in result.candidates[0].warnings[0]


def test_a_size_that_lacks_a_case_is_unverified(ask):
    (chosen,) = ask([torque(300, "life=1000"), torque(400, "life=10000", 2), torque(600, "life=1000", 2)]).candidates
    assert (chosen.size, check_of(chosen, "rating")[2]) == ("1", None)


def test_a_guess_does_not_count_and_lets_no_stronger_case_in(ask):
    result = ask([torque(200, status="suspect"), torque(300, "life=1000"), torque(500, size=2)])
    assert rated(result) == [500] and "cannot be trusted" in result.rejected[0].reason


def test_sizes_go_by_strength_where_their_numbers_do_not(ask):
    facts = [torque(value, size=size) for size, value in ((203, 90), (212, 9000), (304, 150))]
    assert [one.size for one in ask(facts).candidates] == ["304"]


def test_a_rating_with_no_speed_does_not_hold_at_any(ask):
    assert rated(ask([torque(200, n1=None), torque(400, size=2)], n1=2900)) == []
    assert check_of(ask([torque(200, n1=None)], n1=2900).candidates[0], "input speed")[2] is None


def test_a_nominal_ratio_is_offered_by_its_name_unless_a_tolerance_is_stated(ask):
    facts = [torque(200), fact(1, "ratio_actual", 18.7, 20)]
    assert rated(ask(facts)) == [200] and rated(ask(facts, speed_tolerance=5)) == []


def test_a_model_with_no_series_letters(ask):
    assert [one.model for one in ask([torque(200, size="16P", series="")]).candidates] == ["16P-20"]


def test_a_range_of_ratios_holds_only_inside_it(ask):
    facts = [fact(1, "t2_nm", 200, condition="ratio=14..40"), fact(2, "t2_nm", 400, condition="ratio=18..200")]
    assert "nearest ratio is 14" in ask(facts, ratio=3).rejected[0].reason
    assert rated(ask(facts, ratio=3)) == [] and rated(ask(facts, ratio=100)) == [400]
    (chosen,) = ask(facts).candidates
    assert (chosen.model, chosen.verdict, check_of(chosen, "ratio")[2]) == ("Q1 i≈20", "unverified", None)


def test_an_exact_ratio_outranks_a_range_and_any_ratio(ask):
    facts = [fact(1, "t2_nm", 900), fact(1, "t2_nm", 500, condition="ratio=14..40"), torque(200, n1=None)]
    assert rated(ask(facts)) == [200]
    assert rated(ask(facts, ratio=30)) == []  # its ratios are listed, and 30 is not among them


@pytest.mark.parametrize(("n1", "limit"), [(1450, 3000), (1000, 4000), (1200, 3000), (300, 4000)])
def test_shaft_loads_by_bands_of_output_speed(ask, n1, limit):
    loads = [fact(1, "radial_load_n", f, condition=f"n2={band}") for band, f in (("40..50", 4000), ("63..80", 3000))]
    (chosen,) = ask([torque(200, n1=None), *loads], n1=n1, radial_load_n=1000).candidates
    assert check_of(chosen, "radial load") == (1000, limit, True)


def test_above_the_last_band_a_shaft_load_is_only_bounded(ask):
    facts = [torque(200, n1=None), fact(1, "radial_load_n", 4000, condition="n2=40..50")]
    assert check_of(ask(facts, radial_load_n=1000).candidates[0], "radial load")[2] is None
    assert not ask(facts, radial_load_n=5000).candidates


HEAT = [
    fact(1, "p1_kw", 100, 20, 1450),
    *(
        fact(1, "thermal_kw", value, 20, 1450, condition=condition)
        for value, condition in ((50, "mounting=M1"), (45, "mounting=M5"), (90, "mounting=M1,cooling=fan"))
    ),
]


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({"power_kw": 40}, [((40, 45, True), "none", "pass")]),
        ({"power_kw": 48}, []),
        ({"power_kw": 48, "cooling": "fan"}, [((48, 90, True), "fan", "pass")]),
        ({"power_kw": 40, "ambient": 35}, [((40, None, None), "none", "unverified")]),
        ({"power_kw": 40, "cooling": "forced"}, [((40, 45, True), "none", "pass")]),
    ],
)
def test_thermal_power_by_mounting_and_cooling(ask, changes, found):
    chosen = ask(HEAT, torque_nm=None, **changes).candidates
    assert [(check_of(one, "thermal"), one.cooling_needed, one.verdict) for one in chosen] == found


def gearmotor(kw, n2, value, fs):
    keys = {"ratio": 20, "n2": n2, "condition": f"motor={kw}"}
    return [fact(1, name, v, **keys) for name, v in (("t2_nm", value), ("motor_kw", kw), ("service_factor", fs))]


def test_a_gearmotor_turns_with_its_own_motor(ask):
    facts = [*gearmotor(1.1, 70, 140, 1.4), *gearmotor(2.2, 70, 280, 0.7), *gearmotor(0.55, 45, 110, 1.9)]
    (chosen,) = ask(facts, n1=1400).candidates
    assert (chosen.checks[0].available, chosen.motor.power_kw, chosen.motor.is_included) == (196, 1.1, True)
    assert rated(ask(facts, n1=900)) == [110]
    assert "motor of its own" in ask(facts, n1=1750).rejected[0].reason


def test_a_gearmotors_shaft_load_holds_for_any_of_its_motors(ask):
    loads = [
        fact(1, "radial_load_n", f, 20, n2=n2, condition=f"motor={kw}")
        for kw, n2, f in ((1.1, 70, 900), (1.5, 72, 800))
    ]
    facts = [*gearmotor(1.1, 70, 140, 2), *gearmotor(1.5, 72, 190, 1.5), *loads]
    (chosen,) = ask(facts, n1=1400, radial_load_n=500, torque_nm=None, power_kw=1.1).candidates
    assert (check_of(chosen, "radial load")[1], chosen.motor.power_kw) == (800, 1.1)


def test_two_sizes_under_one_heading_are_a_question(ask):
    (chosen,) = ask([torque(200, size=size) | {"line": 1} for size in (207, 307)]).candidates
    assert "Ask the maker which of Q207 and Q307 is built with this ratio." in chosen.warnings


def test_a_rating_at_an_output_speed_does_not_hold_above_it(ask):
    facts = [torque(200, n1=None, n2=15)]
    assert rated(ask(facts, n1=300)) == [200] and rated(ask(facts)) == []


def test_below_the_printed_speeds_the_maker_is_asked(ask):
    (chosen,) = ask([torque(200)], n1=500).candidates
    assert (chosen.checks[0].available, check_of(chosen, "input speed")[2]) == (200, None)
