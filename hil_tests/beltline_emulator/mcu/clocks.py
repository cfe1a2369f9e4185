"""Reset and clock control, and power control. The system clock is the MSI or HSI16."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

_MSI_MHZ = (0.1, 0.2, 0.4, 0.8, 1, 2, 4, 8, 16, 24, 32, 48)
# By voltage range, the fastest clock for 0, 1, 2... wait states.
_FLASH_MHZ = {1: (16, 32, 48, 64, 80), 2: (6, 12, 18, 26, 26)}
_ENABLES = ("AHB1ENR", "AHB2ENR", "APB1ENR1", "APB1ENR2", "APB2ENR")
_RESETS = tuple(name.replace("EN", "RST") for name in _ENABLES)
_RESET_FLAGS = 0xFF00_0000
_LSI_HZ, _LSI_START_S = 32_000, 130e-6
_HSI_HZ = 16e6
_ON_MSI, _ON_HSI = 0, 1  # values of CFGR.SW and of CFGR.STOPWUCK


class Pwr(Peripheral):
    """Power control."""

    MODELLED: ClassVar = {"CR1": "VOS DBP LPMS", "CR2": "IOSV", "SR2": ""}

    def changed_cr1(self, _old: int) -> None:
        self.mcu.rcc.check_speed()

    def require_backup_access(self, what: str) -> None:
        """Fail if the backup domain is write-protected."""
        if not self["CR1.DBP"]:
            raise Violation(f"{what} is written while PWR.CR1.DBP protects it")


class Rcc(Peripheral):
    """Set `lse_start_s` to None for a crystal that never starts."""

    MODELLED: ClassVar = {
        "CR": "MSION MSIRANGE MSIRGSEL MSIPLLEN HSION",
        "CFGR": "SW STOPWUCK",
        "CCIPR": "CLK48SEL",
        "BDCR": "BDRST RTCEN RTCSEL LSEDRV LSEON",
        "CSR": "RMVF LSION",
        **dict.fromkeys(_ENABLES + _RESETS, "*"),
    }

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu, "RCC")
        self.hz = 4e6
        self.lse_hz = 32_768.0
        self.lse_start_s: float | None = 2.0
        self.changed_ahb1enr = self.changed_ahb2enr = self.changed_apb2enr = self._gate
        self.changed_apb1enr1 = self.changed_apb1enr2 = self._gate
        self.changed_ahb1rstr = self.changed_ahb2rstr = self.changed_apb2rstr = self._gate
        self.changed_apb1rstr1 = self.changed_apb1rstr2 = self._gate
        self._gates: dict[str, tuple[str, int]] = {
            field.removesuffix("EN"): (key, 1 << offset)
            for key in _ENABLES
            for field, (offset, _) in self.block.registers[key].fields.items()
        }

    def lose_power(self) -> None:
        """Forget what a reset keeps."""
        self.timeline.cancel(self._lse_ready)
        self["BDCR"] = self["CSR"] = 0

    def reset(self) -> None:
        kept, flags = self["BDCR"], self["CSR"] & _RESET_FLAGS
        super().reset()
        self["BDCR"] = kept
        self["CSR"] = self["CSR"] & ~_RESET_FLAGS | flags
        self.timeline.cancel(self._lsi_ready)
        self._set_hz(4e6)
        self._gate(0, resetting=True)
        self.mcu.rtc.retime()

    @property
    def rtc_hz(self) -> float:
        """The rate of the real-time clock's source; 0 if it has none."""
        lse, lsi = self.lse_hz * self["BDCR.LSERDY"], _LSI_HZ * self["CSR.LSIRDY"]
        return self["BDCR.RTCEN"] * (0, lse, lsi, 0)[self["BDCR.RTCSEL"]]

    def check_speed(self) -> None:
        """Fail if the flash or the regulator cannot keep up with the clock."""
        voltage_range, waits = self.mcu.pwr["CR1.VOS"], self.mcu.flash["ACR.LATENCY"]
        if (
            voltage_range not in _FLASH_MHZ
            or self.hz > 1e6 * _FLASH_MHZ[voltage_range][min(waits, 4)]
        ):
            raise Violation(
                f"{self.hz / 1e6:g} MHz is too fast for {waits} wait states"
                f" in voltage range {voltage_range}"
            )
        if voltage_range == 2 and self.msi_hz > 24e6:
            raise Violation(f"the MSI runs at {self.msi_hz / 1e6:g} MHz in voltage range 2")

    def _set_hz(self, hz: float) -> None:
        self.hz = hz
        self.timeline.set_clock(hz)
        self.mcu.systick.retime()
        self.mcu.enter_state("run")

    def _gate(self, _old: int, *, resetting: bool = False) -> None:
        for name, peripheral in self.mcu.peripherals.items():
            if name in self._gates:
                key, bit = self._gates[name]
                in_reset = self[key.replace("EN", "RST")] & bit
                if in_reset:
                    peripheral.reset()
                peripheral.clocked = bool(self[key] & bit) and not in_reset
                if peripheral.busy and not (peripheral.clocked or resetting):
                    raise Violation(f"{name} loses its clock in the middle of a transfer")

    @property
    def msi_hz(self) -> float:
        """The MSI's rate; 0 while it is off."""
        mhz = _MSI_MHZ[self["CR.MSIRANGE"]] if self["CR.MSIRGSEL"] else 4
        return 1e6 * mhz * self["CR.MSION"]

    def changed_cr(self, old: int) -> None:
        self["CR.MSIRGSEL"] |= self.field("CR.MSIRGSEL", old)
        if self["CR.MSIPLLEN"] and not self["BDCR.LSERDY"]:
            raise Violation("the MSI is locked to the LSE before that runs")
        if self["CR.MSIRANGE"] >= len(_MSI_MHZ):
            raise Violation(f"there is no MSI range {self['CR.MSIRANGE']}")
        self._follow_source()

    def changed_cfgr(self, _old: int) -> None:
        source = self["CFGR.SW"]
        if source > _ON_HSI or not self["CR.HSIRDY" if source == _ON_HSI else "CR.MSIRDY"]:
            raise Violation(f"system clock {source} is chosen, but is not ready or not modelled")
        self["CFGR.SWS"] = source
        self._follow_source()

    def _follow_source(self) -> None:
        """The system clock's oscillator cannot be stopped. Both start in no time."""
        on_hsi = self["CFGR.SWS"] == _ON_HSI
        self["CR.HSION" if on_hsi else "CR.MSION"] = 1
        self["CR.MSIRDY"], self["CR.HSIRDY"] = self["CR.MSION"], self["CR.HSION"]
        if (hz := _HSI_HZ if on_hsi else self.msi_hz) != self.hz:
            self._set_hz(hz)
        self.check_speed()

    def check_stop(self) -> None:
        if _ON_MSI in (self["CFGR.SWS"], self["CFGR.STOPWUCK"]):
            self.mcu.hazards.meet(
                "stop_on_msi", "Stop 2 is entered or left on the MSI (ES0250 2.2.3 and 2.2.24)"
            )

    def leave_stop(self) -> None:
        """Only the oscillator that STOPWUCK chooses runs after Stop 2."""
        self["CR.MSION"] = self["CR.HSION"] = 0
        self["CFGR.SW"] = self["CFGR.SWS"] = self["CFGR.STOPWUCK"]
        self._follow_source()

    def changed_bdcr(self, old: int) -> None:
        self.mcu.pwr.require_backup_access("RCC.BDCR")
        if self["BDCR.BDRST"]:
            self["BDCR"] = 0
            self["BDCR.BDRST"] = 1
            self.mcu.rtc.lose_power()
        elif self.field("BDCR.RTCSEL", old) not in (0, self["BDCR.RTCSEL"]):
            raise Violation("the RTC's source changes without a reset of the backup domain")
        if not self["BDCR.LSEON"]:
            self["BDCR.LSERDY"] = 0
            self.timeline.cancel(self._lse_ready)
        elif not self.field("BDCR.LSEON", old) and self.lse_start_s is not None:
            self.timeline.after(self.lse_start_s, self._lse_ready)
        self.mcu.rtc.retime()

    def changed_csr(self, old: int) -> None:
        if self["CSR.RMVF"]:
            self["CSR"] &= ~_RESET_FLAGS
            self["CSR.RMVF"] = 0
        if not self["CSR.LSION"]:
            self["CSR.LSIRDY"] = 0
            self.timeline.cancel(self._lsi_ready)
            self.mcu.rtc.retime()
        elif not self.field("CSR.LSION", old):
            self.timeline.after(_LSI_START_S, self._lsi_ready)

    def _lse_ready(self) -> None:
        self["BDCR.LSERDY"] = 1
        self.mcu.rtc.retime()

    def _lsi_ready(self) -> None:
        self["CSR.LSIRDY"] = 1
        self.mcu.rtc.retime()
