import pytest

from beltline.errors import BeltlineError
from beltline.util.height import check_height, parse_height


@pytest.mark.parametrize(
    "text", ["1.75", "1,75", " 1.75 m", "1.75M", "175cm", "175,0 cm", "5ft9", "5'9\"", "5 ft 9 in"]
)
def test_a_height_is_read_as_people_write_it(text):
    assert parse_height(text) == pytest.approx(1.75, abs=0.005)


def test_a_missing_height_is_none():
    assert parse_height(None) is parse_height(" ") is check_height(float("nan")) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("168", r"168 m is not plausible: give it in metres.* such as 1\.68"),
        ("0", "not plausible"),
        ("5.9", "not plausible"),
        ("1.75 cm", "not plausible"),
        ("-1.7", "not a height"),
        ("nan", "not a height"),
        ("tall", "not a height"),
    ],
)
def test_an_implausible_height_is_refused_with_the_cure(text, message):
    with pytest.raises(BeltlineError, match=message):
        parse_height(text)
