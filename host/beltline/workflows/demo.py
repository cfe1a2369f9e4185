"""The whole journey without hardware: set up a belt, wear it, download it, report."""

from collections.abc import Callable
from pathlib import Path

from beltline import belts, diary, outputs, synthetic
from beltline.device import Key
from beltline.errors import BeltlineError
from beltline.simulator import Simulator
from beltline.util import atomic
from beltline.util.localtime import Clock

SERIAL = 0xDE300001
PSEUDONYM = "synthetic patient"
HEIGHT_M = 1.7


def worn_belt(patient: synthetic.Patient, key: Key | None = None) -> Simulator:
    """A simulated belt that was set up for the patient, who wore it and marked each dose."""
    simulator = Simulator(serial=SERIAL, clock=patient.start, key=key)
    start_ns = simulator.now_ns()
    doses = list(zip(patient.doses["time_s"], patient.doses["label"], strict=True))
    with simulator.connect() as belt:
        belts.set_up(belt, PSEUDONYM, zone=Clock(patient.start).zone)
        belt.set_height(HEIGHT_M)
        for _ in simulator.wearing(patient.stream()):
            if doses and simulator.now_ns() - start_ns >= doses[0][0] * 1e9:
                belts.mark_dose(belt, doses.pop(0)[1])
    return simulator


def run(
    out: str | Path, *, days: float = 3, say: Callable[[str], None] = lambda _: None
) -> diary.Transfer:
    """Leave a diary, its tables and its report in `out`. Only an earlier demo's are replaced."""
    out = Path(out)
    atomic.check_folder(out)
    _clear_earlier_demo(out / diary.FILE_NAME)
    say(f"Simulating {days:g} days of a belt on a synthetic patient ...")
    simulator = worn_belt(synthetic.patient(days))
    say("Downloading it ...")
    with simulator.connect() as belt:
        return diary.download(belt, out)


def _clear_earlier_demo(path: Path) -> None:
    if path.exists() and path.stat().st_size:
        study = diary.read(path).study
        if (study.board, study.serial, study.pseudonym) != (
            "simulator",
            f"{SERIAL:08X}",
            PSEUDONYM,
        ):
            raise BeltlineError(f"{path} is the diary of belt {study.serial}: give another --out")
        (path.parent / outputs.SUMMARY).unlink(missing_ok=True)
        (path.parent / "minutes.csv").unlink(missing_ok=True)
        path.unlink()
