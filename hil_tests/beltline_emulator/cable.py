"""The emulated belt's serial port, as a transport for the real client."""

from beltline_emulator.emulator import Emulator

_QUIET_S = 1e-3


class Cable:
    """The belt runs while the client waits, so timeouts pass in emulated time.

    Unless `paced`, bytes take no time on the wire, which emulates several times faster.
    """

    def __init__(self, emulator: Emulator, *, paced: bool = True) -> None:
        self.emulator = emulator
        self._uart = emulator.mcu.uart
        self._uart.paced = paced

    def open(self) -> None:
        """Forget what the belt said while nobody listened."""
        self._uart.output.clear()

    def write(self, data: bytes) -> None:
        """Send bytes."""
        self._uart.send(data)

    def read(self, timeout_s: float) -> bytes:
        """Run until the belt has spoken and falls quiet, or the time is up."""
        if not self._uart.output:
            self._uart.on_output = self._heard
            self.emulator.run(timeout_s)
            self._uart.on_output = lambda: None
            self.emulator.timeline.cancel(self._fell_quiet)
        data = bytes(self._uart.output)
        self._uart.output.clear()
        return data

    def close(self) -> None:
        """Leave the belt as it is."""

    def _heard(self) -> None:
        self.emulator.timeline.after(_QUIET_S, self._fell_quiet)

    def _fell_quiet(self) -> None:
        self.emulator.timeline.pause()
