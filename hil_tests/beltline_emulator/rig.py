"""The host's end of the bench rig, which switches a real belt's supply."""

import serial

from beltline.errors import BeltlineError

_IDENTITY = "beltline-rig 1"
_ANSWER_S = 2.0


class Rig:
    """A MicroPython board that runs bench_rig/main.py, on a serial port."""

    def __init__(self, port: str) -> None:
        self._name = port
        try:
            self._port = serial.serial_for_url(port, 115_200)
        except (serial.SerialException, ValueError) as error:
            raise BeltlineError(f"cannot open the rig at {port}: {error}") from None
        try:
            if self._ask("id") != _IDENTITY:
                raise BeltlineError(f"{port} is another rig: copy bench_rig/main.py to it")
        except BeltlineError:
            self.close()
            raise

    def switch(self, on: bool) -> None:
        """Switch the supply at once."""
        self._ask("on" if on else "off")

    def cut(self, off_s: float, after_s: float = 0.0) -> None:
        """Interrupt the supply, and return when it is back."""
        self._ask(f"cut {round(1e3 * after_s)} {round(1e3 * off_s)}", after_s + off_s)

    def close(self) -> None:
        """Leave the supply as it is."""
        self._port.close()

    def _ask(self, command: str, takes_s: float = 0.0) -> str:
        self._port.timeout = takes_s + _ANSWER_S
        self._port.reset_input_buffer()
        self._port.write(f"{command}\n".encode())
        verdict, _, text = self._port.readline().decode(errors="replace").strip().partition(" ")
        if verdict == "error":
            raise BeltlineError(f"the rig refuses '{command}': {text}")
        if verdict != "ok":
            raise BeltlineError(f"no rig answers at {self._name}: copy bench_rig/main.py to it")
        return text
