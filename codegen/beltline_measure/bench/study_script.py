"""A simulated study in which people make mistakes, and the truth about every minute of it.

The belts run the real application: recorder, store and protocol. To spare the time of the signal
processing, they are handed minutes that the core made once from the synthetic patient. Two fields
of each minute are overwritten with its true wearer and time, which the study's code cannot know.
"""

import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from beltline import belts, diary, study, synthetic
from beltline.analysis import feed
from beltline.device import Belt, LinkLost
from beltline.diary import corrections
from beltline.engine import core, events
from beltline.engine.events import MINUTE_NS, Records
from beltline.simulator import Simulator
from beltline.simulator.simulator import Cable

ZONE = "Europe/Madrid"
START = datetime(2026, 3, 23, 9, tzinfo=ZoneInfo(ZONE))
"""The clocks go forward on the seventh day."""
TAGS = 4096
_FIRST = round(START.timestamp()) // 60
_YEARS_24 = 24 * 365 * 1440


@cache
def _worn_minutes() -> Records:
    stream = synthetic.patient(0.25, start=START).stream()
    minutes = core.run(feed.Feed(stream).operations())["minutes"]
    return np.compress((minutes["worn"] == 1) & (minutes["samples"] == 2400), minutes)


def _moment(minute: int) -> datetime:
    return datetime.fromtimestamp(60 * minute, START.tzinfo)


class _FailingCable(Cable):
    heard = 0

    def read(self, timeout_s: float) -> bytes:
        if self.heard > 2000:
            raise LinkLost("out of range")
        self.heard += len(data := super().read(timeout_s))
        return data


@dataclass
class Trial:
    """A study being played, belt by belt.

    Attributes:
        folder: The study.
        half: Minutes from the start to the first download, and from that to the last.
        truth: For each wearer's number, the first and one past the last UTC minute of each wear.
        failures: Downloads that failed.
        download_s: CPU seconds spent on downloads, those of the simulated belts included.
    """

    folder: study.StudyFolder
    half: int
    truth: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    failures: int = 0
    download_s: float = 0


class _Belt:
    """A simulated belt, with the true time kept beside its clock."""

    def __init__(self, trial: Trial, number: int) -> None:
        self.trial, self.number, self.now = trial, number, _FIRST
        self.simulator = Simulator(serial=0xB0000000 + number, clock=START)
        self.simulator.battery(3900, 80)
        self.set_up(number)

    def host(self, error_minutes: int = 0, cable: type[Cable] = Cable) -> Belt:
        now_ns = (self.now + error_minutes) * MINUTE_NS
        return Belt(cable(self.simulator), now_ns=lambda: now_ns, timeout_s=0.01)

    def set_up(self, wearer: int) -> None:
        belts.set_up(self.host(), name_of(wearer), zone=ZONE)

    def wear(self, wearer: int, count: int) -> None:
        true = np.arange(self.now, self.now + count)
        minutes = _worn_minutes()[true % len(_worn_minutes())]
        minutes["jerk_mean_q6"], minutes["jerk_moving_q6"] = wearer, true % TAGS
        self.trial.truth.setdefault(wearer, []).append((self.now, self.now + count))
        self._record(minutes)

    def lie(self, count: int) -> None:
        self._record(events.records(events.MINUTE, samples=np.full(count, 2400), windows=37))

    def post(self, count: int) -> None:
        self.now += count
        self.simulator.power_cycle()

    def download(
        self, error_minutes: int = 0, *, yes: bool = False, cable: type[Cable] = Cable
    ) -> None:
        began_s = time.process_time()
        hosts = {"dock": lambda: self.host(error_minutes, cable)}
        (outcome,) = study.collect(self.trial.folder, hosts, confirm=lambda _: yes)
        self.trial.failures += bool(outcome.error)
        self.trial.download_s += time.process_time() - began_s

    def correct(self, make: Callable[[diary.Diary], corrections.Correction]) -> None:
        path = self.trial.folder.diary_path(diary.Study.of(self.host().info()))
        corrections.add(path, make(diary.read(path)))

    def _record(self, minutes: Records) -> None:
        minutes["minute"] = self.simulator.now_ns() // MINUTE_NS + np.arange(len(minutes))
        self.simulator.record(minutes)
        self.now += len(minutes)


def name_of(wearer: int) -> str:
    """A wearer's pseudonym."""
    return f"P{wearer:04}"


def _second(number: int) -> int:
    """The number of a belt's second wearer."""
    return 2000 + number


def _ordinary(belt: _Belt, half: int) -> None:
    for _ in range(2):
        belt.wear(belt.number, half)
        belt.download()


def _reused(belt: _Belt, half: int) -> None:
    belt.wear(belt.number, half)
    belt.download()
    belt.set_up(_second(belt.number))
    belt.wear(_second(belt.number), half)
    belt.download()


def _handed_on_without_setup(belt: _Belt, half: int) -> None:
    belt.wear(belt.number, half)
    belt.wear(_second(belt.number), half)
    belt.download()


def _switched_off_for_the_post(belt: _Belt, half: int) -> None:
    belt.post(half // 4)
    switched_on = _moment(belt.now)
    belt.wear(belt.number, 2 * half - 2 * (half // 4))
    belt.post(half // 4)
    belt.download()
    belt.correct(lambda found: corrections.by_time(found, began=switched_on))


def _set_by_a_wrong_computer(belt: _Belt, half: int) -> None:
    for error_minutes in (_YEARS_24, 0):
        belt.wear(belt.number, half)
        belt.download(error_minutes, yes=True)
    belt.correct(lambda found: corrections.by_neighbour(found, 2, "previous"))


def _travelling(belt: _Belt, half: int) -> None:
    belt.wear(belt.number, half)
    belts.update(belt.host(), zone="America/New_York")
    belt.wear(belt.number, half)
    belt.download()


def _put_in_a_drawer(belt: _Belt, half: int) -> None:
    belt.wear(belt.number, half)
    belt.download()
    belt.lie(half)
    belt.download()


def _spare_from_the_drawer(belt: _Belt, half: int) -> None:
    belt.set_up(belt.number - 1)
    belt.lie(half)
    belt.wear(belt.number - 1, half)
    belt.download()


def _lost_in_mid_download(belt: _Belt, half: int) -> None:
    belt.wear(belt.number, half)
    belt.download(cable=_FailingCable)
    belt.wear(belt.number, half)
    belt.download(-_YEARS_24)  # Nobody agrees to this computer's time.


def _downloaded_into_a_stray_folder(belt: _Belt, half: int) -> None:
    stray = belt.trial.folder.path.with_name("mistyped")
    belt.wear(belt.number, half)
    diary.fetch(belt.host(), stray / diary.FILE_NAME)
    belt.wear(belt.number, half)
    belt.download()
    study.add_diary(belt.trial.folder, stray)
    shutil.rmtree(stray)


SCRIPTS = (
    _ordinary,
    _reused,
    _handed_on_without_setup,
    _switched_off_for_the_post,
    _set_by_a_wrong_computer,
    _travelling,
    _put_in_a_drawer,
    _spare_from_the_drawer,
    _lost_in_mid_download,
    _downloaded_into_a_stray_folder,
)
"""Belt n follows script n modulo ten."""


def _roster(count: int, half: int) -> pd.DataFrame:
    start, middle, end = (f"{_moment(_FIRST + n * half):%Y-%m-%d %H:%M%z}" for n in range(3))
    rows = []
    for number in range(count):
        script, serial = SCRIPTS[number % len(SCRIPTS)], f"{0xB0000000 + number:08X}"
        wearer = name_of(number - (script is _spare_from_the_drawer))
        if script in (_reused, _handed_on_without_setup):
            set_up_as = wearer if script is _handed_on_without_setup else ""
            rows.append((wearer, serial, start, middle, 170, ""))
            rows.append((name_of(_second(number)), serial, middle, end, 165, set_up_as))
        else:
            rows.append((wearer, serial, start, end, 170, ""))
    return pd.DataFrame(rows, columns=["wearer", "belt", "from", "to", "height", "set_up_as"])


def play(path: Path, count: int, days: float) -> Trial:
    """Run a study of `count` belts for so many days, up to its last download and correction."""
    trial = Trial(study.create(path, zone=ZONE), round(days * 720))
    _roster(count, trial.half).to_csv(table := path.with_name("roster.csv"), index=False)
    trial.folder.import_roster(table)
    for number in range(count):
        SCRIPTS[number % len(SCRIPTS)](_Belt(trial, number), trial.half)
    return trial


def misplaced(trial: Trial, minutes: pd.DataFrame, person: str) -> int:
    """How many of a person's exported minutes are missing, repeated, foreign or at a wrong time."""
    wearer, worn = int(person[1:]), minutes[minutes["worn"]]
    utc = minutes["start"] - pd.to_timedelta(minutes["utc_offset_min"], unit="min")
    numbers = (utc - pd.Timestamp(0)) // pd.Timedelta(minutes=1)
    found = numbers[worn.index]
    genuine = (worn["jerk_mean"] * 64 == wearer) & (worn["jerk_moving"] * 64 == found % TAGS)
    true = np.concatenate([np.arange(*span) for span in trial.truth[wearer]])
    return int((~genuine).sum() + numbers.duplicated().sum() + len(np.setxor1d(found, true)))
