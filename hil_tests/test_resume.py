"""A download that loses its link goes on from there, with nothing missing and nothing twice."""

from dataclasses import dataclass

import pytest

from beltline import diary
from beltline.device import LinkLost, Transport
from harness.targets import of_kind

LABELS = [f"resume {number}" for number in range(45)]


@dataclass
class Fraying:
    """A link that breaks after `left` bytes from the belt: for good, or else `every` so many."""

    link: Transport
    left: int
    every: int | None = None
    breaks: int = 0

    def open(self):
        if self.left <= 0:
            if self.every is None:
                raise LinkLost("the cable is cut")
            self.left = self.every
        self.link.open()

    def write(self, data):
        self.link.write(data)

    def read(self, timeout_s):
        if self.left <= 0:
            self.breaks += 1
            raise LinkLost("the cable is cut")
        data = self.link.read(timeout_s)[: self.left]
        self.left -= len(data)
        return data

    def close(self):
        self.link.close()


@pytest.fixture
def stored(target):
    """The belt's records, the last of which are known doses."""
    target.belt.set_clock()
    for label in LABELS:
        target.belt.mark_dose(label)
    records = target.belt.records()
    target.belt.close()
    assert [dose["label"] for dose in of_kind(records, "dose")][-len(LABELS) :] == LABELS
    return records


@pytest.mark.bulk
def test_the_client_reconnects_by_itself_in_the_middle_of_a_frame(target, stored):
    link = Fraying(target.transport(), left=900, every=700)
    with target.client(link) as belt:
        assert belt.records()[: len(stored)] == stored
    assert link.breaks >= 2


def test_a_download_that_failed_keeps_its_part_and_the_next_completes_it(target, stored, tmp_path):
    path, acknowledged = tmp_path / diary.FILE_NAME, target.belt.info().acknowledged
    target.belt.close()
    link = Fraying(target.transport(), left=1300)
    with target.client(link, attempts=1) as belt, pytest.raises(LinkLost, match="resumes"):
        diary.fetch(belt, path)
    part = list(diary.read(path).records)
    assert part == stored[: len(part)]
    assert 0 < len(part) < len(stored)
    assert target.belt.info().acknowledged == acknowledged

    added = diary.fetch(target.belt, path, acknowledge=False).added
    whole = list(diary.read(path).records)
    assert whole[: len(stored)] == stored
    assert added == len(whole) - len(part)
