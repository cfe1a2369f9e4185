"""The belt's test of its own parts."""

from harness.targets import logged


def test_the_self_test_passes_and_is_logged(target):
    since = target.belt.info().end
    assert target.belt.self_test() == []
    assert {event["value"] for event in logged(target.belt.records(since), "self_test")} == {0}
