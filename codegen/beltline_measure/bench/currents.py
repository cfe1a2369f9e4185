"""All that the battery estimate takes from outside the emulator. Nothing here was measured.

A datasheet's figure is the typical one at 25 °C. Both regulators are linear, so the cell gives the
current that each part draws.
"""

from typing import NamedTuple

CASES = ("best", "typical", "worst")


class Assumption(NamedTuple):
    """Its value in each of `CASES`."""

    what: str
    unit: str
    best: float
    typical: float
    worst: float
    basis: str


_MCU, _SENSOR, _ASSUMED = "STM32L476 datasheet", "LSM6DSM datasheet", "assumed"

ASSUMPTIONS = {
    "capacity": Assumption("Usable charge of the 100 mAh cell", "mAh", 100, 90, 80, _ASSUMED),
    "walking": Assumption("Walking", "h a day", 1, 3, 8, _ASSUMED),
    "cycles": Assumption("Cycles an instruction, at 2 wait states", "", 1.3, 1.8, 2.5, _ASSUMED),
    "run": Assumption("Processor running at 16 MHz, range 2", "µA", 1830, 1830, 1830, _MCU),
    "sleep": Assumption("Processor asleep at 16 MHz", "µA", 592, 592, 592, _MCU),
    "stop": Assumption("Stop 2 with the clock; worst at 55 °C", "µA", 1.43, 1.43, 4, _MCU),
    "flash": Assumption("Flash being written or erased", "µA", 3400, 3400, 3400, _MCU),
    "sensor": Assumption("Accelerometer, high-performance mode", "µA", 150, 150, 150, _SENSOR),
    "sensor low": Assumption("Accelerometer, low-power mode", "µA", 25, 25, 25, _SENSOR),
    "gauge standby": Assumption("Fuel gauge in standby", "µA", 2, 2, 2, _ASSUMED),
    "gauge": Assumption("Fuel gauge, voltage mode", "µA", 35, 45, 60, _ASSUMED),
    "radio asleep": Assumption("Radio asleep", "µA", 2, 3.5, 5, _ASSUMED),
    "radio": Assumption("Radio on the air, without a converter", "mA", 10, 15, 18, _ASSUMED),
    "advertising": Assumption("One advertisement on three channels", "ms", 1.5, 2, 3, _ASSUMED),
    "event": Assumption("One empty connection event", "ms", 0.6, 1, 1.5, _ASSUMED),
    "packet": Assumption("One packet and its acknowledgement", "ms", 0.7, 0.7, 1.4, _ASSUMED),
    "regulators": Assumption("Two regulators and the charger", "µA", 35, 55, 100, _ASSUMED),
    "idle parts": Assumption("Microphone and three unused sensors", "µA", 8, 25, 60, _ASSUMED),
    "green LED": Assumption("Green LED, into SWCLK's pull-down", "µA", 0, 35, 60, _ASSUMED),
    "LED": Assumption("Orange LED lit", "µA", 2300, 2300, 2300, "from its resistor"),
    "card idle": Assumption("Card idle, with its select low", "µA", 150, 200, 1000, _ASSUMED),
    "card busy": Assumption("Card reading or writing", "mA", 20, 40, 100, _ASSUMED),
    "card time": Assumption("Card's busy time over the model's", "", 1, 1, 4, _ASSUMED),
}


def values(case: str) -> dict[str, float]:
    """Every assumption at its best, typical or worst."""
    return {name: getattr(assumption, case) for name, assumption in ASSUMPTIONS.items()}
