"""What counts as meeting a target."""

import math

import pytest

from beltline_measure.figures import Figure, Section, as_text, json_value


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("target", [{"at_least": 0.9}, {"at_most": 5}])
def test_a_value_that_is_not_finite_meets_no_target(value, target):
    section = Section.of("speed", "Speed", [Figure("rate", "Rate", value, **target)])
    assert (section.missed, section.passed) == (["rate"], False)
    assert "MISSED" in as_text(section)
    assert json_value(value) is None


def test_a_limit_itself_meets_the_target():
    assert [Figure("f", "F", x, at_least=1, at_most=2).met for x in (0.9, 1, 2, 2.1)] == [
        False,
        True,
        True,
        False,
    ]
    assert Figure("f", "F", 1).met is None


def test_a_section_that_was_not_measured_has_not_passed():
    assert not Section.of("speed", "Speed", [], skipped="no compiler").passed
