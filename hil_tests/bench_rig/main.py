"""Switches a belt's supply on command. Copy it to a MicroPython STM32 board as main.py.

One command a line on the USB serial port, each answered by `ok ...` or `error ...`:

    id                 answers `ok beltline-rig 1`
    on, off            switch at once
    cut WAIT OFF       after WAIT ms, switch off for OFF ms; answers when the supply is back
"""

import time

from machine import Pin
from pyb import USB_VCP

SWITCH_PIN = "A0"  # high closes the load switch
IDENTITY = "beltline-rig 1"
LONGEST_MS = 60_000
LONGEST_LINE = 40


def cut(switch: Pin, arguments: list[str]) -> str:
    """Interrupt the supply by the board's own clock, which USB latency does not blur."""
    if len(arguments) != 2 or not all(word.isdigit() for word in arguments):
        return "error cut takes two times in ms"
    wait_ms, off_ms = int(arguments[0]), int(arguments[1])
    if max(wait_ms, off_ms) > LONGEST_MS:
        return f"error the longest time is {LONGEST_MS} ms"
    time.sleep_ms(wait_ms)
    switch.off()
    try:
        time.sleep_ms(off_ms)
    finally:  # Ctrl-C must not leave the belt dead
        switch.on()
    return "ok"


def obey(switch: Pin, line: bytes) -> str:
    """Carry out one command, and give the answer."""
    if len(line) > LONGEST_LINE or any(byte > 0x7F for byte in line):
        return "error unreadable command"
    words = line.decode().split()
    if words == ["id"]:
        return f"ok {IDENTITY}"
    if words in (["on"], ["off"]):
        switch.value(words == ["on"])
        return "ok"
    if words[:1] == ["cut"]:
        return cut(switch, words[1:])
    return "error unknown command"


def serve() -> None:
    """Power the belt, and take commands for ever."""
    switch = Pin(SWITCH_PIN, Pin.OUT, value=1)
    port = USB_VCP()
    line = b""
    while True:
        byte = port.read(1)
        if not byte:
            time.sleep_ms(1)
        elif byte not in b"\r\n":
            line = line[:LONGEST_LINE] + byte
        elif line:
            port.write(obey(switch, line).encode() + b"\r\n")
            line = b""


if __name__ == "__main__":
    serve()
