import json
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beltline.errors import BeltlineError
from beltline.summary import Limits, days, describe, summarise
from made_results import DAY, MADRID, MONDAY, made, made_days

PARTS = ["on_h", "on_dyskinesia_h", "intermediate_h", "off_h", "unknown_h", "not_worn_h"]


def codes(result, **limits):
    return {notice["code"] for notice in summarise(result, Limits(**limits))["notices"]}


def test_the_average_of_equal_days_is_that_day():
    day = summarise(made_days(3))["per_day"]
    assert [day[part] for part in PARTS] == [7, 2, 1, 4, 2, 8]
    assert (day["worn_h"], day["judged_percent"]) == (16, 87.5)
    assert (day["steps"], day["freezes"], day["frozen_s"]) == (9600, 2, 16)


def test_noon_to_noon_is_one_day_and_not_two_halves():
    summary = summarise(made([("off", 240), ("on", 1200)], MONDAY.replace(hour=12)))
    assert (summary["per_day"]["off_h"], len(summary["days"])) == (4, 2)


def test_one_hour_is_not_scaled_up_to_a_day():
    summary = summarise(made([("off", 20), ("on", 40)]))
    assert summary["per_day"]["off_h"] == pytest.approx(1 / 3, abs=1e-4)
    assert "in all" in describe(summary)


@pytest.mark.parametrize("second_day", [[("gap", 1440)], [("not_worn", 1440)]])
def test_a_day_without_the_belt_does_not_dilute_the_time_off(second_day):
    assert summarise(made(DAY + second_day + DAY))["per_day"]["off_h"] == 4


@pytest.mark.parametrize(
    ("first", "hours"),
    [
        (datetime(2026, 3, 28, tzinfo=MADRID), [24, 23, 24]),
        (datetime(2026, 10, 24, tzinfo=MADRID), [24, 25, 24]),
        (datetime(2026, 9, 5, tzinfo=ZoneInfo("America/Santiago")), [24, 23, 24]),  # No midnight.
        (datetime(2026, 10, 24), [24, 24, 24]),
    ],
)
def test_days_are_as_long_as_the_calendar_makes_them(first, hours):
    table = days(made([("on", 60 * sum(hours))], first))
    assert table["length_h"].tolist() == table["on_h"].tolist() == hours
    assert table["not_recorded_h"].tolist() == [0, 0, 0]


def test_a_gap_of_weeks_leaves_later_days_on_their_dates():
    table = days(made([("on", 60), ("gap", 21 * 1440), ("off", 60)]))
    assert table["date"].tolist() == ["2026-03-02", "2026-03-23"]
    assert table["day"].tolist() == [1, 22]
    assert table["not_recorded_h"].tolist() == [23, 23]


def test_without_a_start_there_are_no_dates_and_no_usual_day():
    summary = summarise(made_days(2, start=None))
    assert [day["date"] for day in summary["days"]] == [None, None]
    assert summary["usual_day"] is None
    assert "start time unknown" in describe(summary)


def test_what_was_not_measured_is_missing_and_never_zero():
    unjudged = summarise(made([("unknown", 60)]))["per_day"]
    assert (unjudged["off_h"], unjudged["dyskinesia_h"], unjudged["steps"]) == (None, None, 600)
    unworn = summarise(made([("not_worn", 60)]))["per_day"]
    assert (unworn["steps"], unworn["freezes"], unworn["judged_percent"]) == (None, None, None)


def test_without_a_threshold_off_is_unknown_even_if_dyskinesia_says_on():
    day = summarise(made([("dyskinesia", 60)], rule="none"))["per_day"]
    assert (day["on_dyskinesia_h"], day["off_h"], day["off_percent"]) == (1, None, None)


def test_a_model_that_does_not_look_for_freezes_reports_none_not_zero():
    result = replace(made([("on", 10)]), windows=pd.DataFrame({"start_s": [0.0]}))
    assert summarise(result)["total"]["freezes"] is None


def test_a_belt_that_does_not_look_for_freezes_reports_none_not_zero():
    result = made([("on", 60)], about={"freezing_measured": False})
    assert summarise(result)["total"]["freezes"] is None


def test_a_period_speaks_only_for_its_worn_and_recorded_time():
    result = made([("on", 6), ("not_worn", 3), ("gap", 1)])
    result.minutes.loc[0, "missing_percent"] = 50.0
    assert summarise(result)["total"]["on_h"] == pytest.approx(5.5 / 60, abs=1e-4)


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["on", "off", "dyskinesia", "unknown", "not_worn", "gap"]),
            st.integers(1, 900),
        ),
        max_size=6,
    ),
    st.sampled_from([None, datetime(2026, 10, 24, 21, 7, tzinfo=MADRID), datetime(2026, 1, 1)]),
)
def test_every_recorded_minute_is_counted_once_and_every_day_adds_up(plan, start):
    summary = json.loads(json.dumps(summarise(made(plan, start)), allow_nan=False))
    recorded_h = sum(length for state, length in plan if state != "gap") / 60
    assert sum(summary["total"][part] or 0 for part in PARTS) == pytest.approx(recorded_h, abs=1e-3)
    for day in summary["days"]:
        whole_h = sum(day[part] or 0 for part in [*PARTS, "not_recorded_h"])
        assert whole_h == pytest.approx(day["length_h"], abs=1e-3)


def test_the_usual_day_is_the_commonest_state_at_each_hour():
    def day(*hours):
        return [*hours, ("gap", 1440 - sum(length for _, length in hours))]

    mixed = [("on", 20), ("dyskinesia", 10), ("off", 20), ("unknown", 10)]
    rest = [*mixed, ("unknown", 50), ("on", 10), ("not_worn", 60)]
    plan = day(("off", 60), *rest) + day(("on", 60), *rest) + day(("off", 60), *rest)
    assert summarise(made(plan))["usual_day"][:5] == [
        "off",
        "on",
        "unknown",
        "not_worn",
        "not_recorded",
    ]


def test_freezes_are_counted_by_hour_and_state_with_their_lengths():
    freezes = summarise(made_days(3))["freezes"]
    assert (freezes["median_s"], freezes["longest_s"]) == (8, 12)
    assert (freezes["by_state"]["off"], freezes["by_state"]["on"]) == (6, 0)
    assert freezes["by_hour"][6:9] == [None, 3, 0]


def test_the_delays_after_a_dose_are_those_of_the_plan():
    response = summarise(made_days(1))["dose_response"]
    assert response["time_to_on"]["median_min"] == 40
    assert response["time_to_wearing_off"]["median_min"] == 220


def test_two_tablets_taken_together_are_one_dose():
    assert summarise(made_days(1, doses_h=[7, 7.05, 11]))["dose_response"]["doses"] == 2


@pytest.mark.parametrize(
    ("plan", "doses_h"),
    [
        ([("off", 20), ("unknown", 90), ("on", 130)] * 4, [0, 4, 8, 12]),
        ([("on", 240)] * 4, [0, 4, 8, 12]),
        ([("off", 20), ("on", 220)] * 2, [0, 4]),
    ],
    ids=["the switch is hidden", "never off", "two doses"],
)
def test_time_to_on_is_undefined_where_the_data_do_not_bear_it(plan, doses_h):
    response = summarise(made(plan, doses_h=doses_h))["dose_response"]
    assert response["time_to_on"]["median_min"] is None


@pytest.mark.parametrize(
    ("plan", "more", "expected"),
    [
        ([("on", 600)], {}, set()),
        ([("on", 400), ("off", 200)], {}, {"much_off"}),
        ([("on", 400), ("dyskinesia", 200)], {}, {"much_dyskinesia"}),
        ([("on", 600)], {"freezes": [(60 * n, 3) for n in range(11)]}, {"many_freezes"}),
        ([("on", 60)], {}, {"little_wear"}),
        ([("not_worn", 600)], {}, {"never_worn"}),
        ([("on", 100), ("unknown", 500)], {}, {"little_judged"}),
        ([("unknown", 600)], {"rule": "none"}, {"no_threshold"}),
        ([("on", 600)], {"rule": "mode"}, {"one_hump"}),
        ([("on", 300), ("gap", 120), ("on", 300)], {}, {"gaps"}),
        ([("on", 600)], {"about": {"unplaced_minutes": 90}}, {"time_unknown"}),
    ],
)
def test_each_notice_has_its_own_cause(plan, more, expected):
    assert codes(made(plan, **more)) == expected


def test_the_limits_can_be_set():
    assert codes(made_days(1), max_off_percent=30, min_wear_hours=17) == {"little_wear"}


@pytest.mark.parametrize("value", [-1, 101, float("nan")])
def test_a_limit_out_of_range_is_refused(value):
    with pytest.raises(BeltlineError, match=r"--max-off-percent .* from 0 to 100"):
        Limits(max_off_percent=value)


def test_the_printed_summary_shows_inferences_and_warnings_but_no_control_characters():
    about = {"pseudonym": "P\x1b[2J", "inferred": {"units": "g"}}
    text = describe(summarise(made_days(1, about=about, warnings=["3 rows left out"])))
    assert "Inferred units: g" in text
    assert "Warning: 3 rows left out" in text
    assert "\x1b" not in text
