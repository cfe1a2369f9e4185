"""The handle on firmware/ports/host. Its time passes only when it is told to."""

import secrets
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from beltline import store
from beltline._simulator import ffi, lib
from beltline.analysis import feed
from beltline.device import Belt, Key, LinkLost, provisioning
from beltline.device.bluetooth import NAME_PREFIX
from beltline.engine import events
from beltline.engine.operations import Counts
from beltline.errors import BeltlineError
from beltline.recording import Recording, Stream
from beltline.schema import CONSTANTS, ENUMS

LINKS = {"wire": 0, "radio": 1}
TEARS = ("nothing", "bits", "fault", "blank", "weak")
PAGES = store.PAGES
_PAGE_BYTES = 2048
_PERIOD_NS = 600 * 10**9
# Few enough requests at once that their answers fit the port's outbox.
_RECEIVE_BYTES = 512
_BLOCK_BYTES = CONSTANTS["block_bytes"]
_CARD_BATCH = 64  # samples, as a board hands them over


class Simulator:
    """A belt that is switched on.

    Args:
        serial: Its serial number.
        clock: Its time. Without it the belt does not know the time.
        pages: The size of its blank store, in pages of 2,048 bytes; at least 9.
        flash: A store to start from instead, such as a dump of a real belt's, in either format.
        key: A study key. With it the belt starts as `beltline flash` leaves one.

    Raises:
        BeltlineError: The store is too small, or `flash` is not whole pages.

    Example:
        >>> simulator = Simulator(clock=datetime(2026, 3, 2, 9, tzinfo=UTC))
        >>> simulator.wear(beltline.read("walk.csv"))
        >>> records = simulator.connect().records()
    """

    def __init__(
        self,
        *,
        serial: int = 0x51B00001,
        clock: datetime | None = None,
        pages: int = PAGES,
        flash: bytes | None = None,
        key: Key | None = None,
    ) -> None:
        if flash is not None:
            if len(flash) % _PAGE_BYTES:
                raise BeltlineError(
                    f"a flash image of {len(flash):,} bytes is not whole pages of "
                    f"{_PAGE_BYTES:,}: dump the whole of the diary's area"
                )
            flash = store.in_present_format(bytes(flash))
            pages = len(flash) // _PAGE_BYTES
        if pages < 9:
            raise BeltlineError(f"{pages} pages cannot hold a diary: give at least 9")
        self._pages = ffi.new("bl_sim_page[]", pages)
        self.port = ffi.new("bl_port *", {"pages": self._pages, "page_count": pages})
        self.port.serial = serial
        self._app = ffi.addressof(self.port, "app")
        self.boots = 0
        if flash is None:
            lib.bl_sim_format(self.port)
        else:
            lib.bl_sim_load(self.port, flash)
        if key is not None:
            lib.bl_sim_load_keys(self.port, provisioning.area_with(key))
        self.port.seed = secrets.token_bytes(len(self.port.seed))
        if clock is not None:
            self.port.clock_ns = feed.clock_ns(clock)
            self.port.clock_is_set = True
        self.reset("power" if clock is None else "pin")

    def flash(self) -> bytes:
        """An image of the diary's area, as a debugger would dump it."""
        return b"".join(ffi.buffer(page.cells)[:] for page in self._pages)

    def key_area(self) -> bytes:
        """An image of the key's pages, which `flash` leaves out."""
        return b"".join(ffi.buffer(page.cells)[:] for page in self.port.key_pages)

    def now_ns(self) -> int:
        """The belt's clock."""
        return int(self.port.clock_ns)

    def wait(self, seconds: float) -> None:
        """Let time pass without samples."""
        self.port.clock_ns += round(seconds * 1e9)
        self._poll()

    def reset(self, cause: str = "watchdog") -> None:
        """Boot again. The clock survives every cause but `power`."""
        lib.bl_sim_boot(self.port, ENUMS["cause"].numbers[cause])
        self.boots += 1

    def power_cycle(self) -> None:
        """Switch off and on."""
        self.reset("power")

    def cut_power(self, operation: int = 1, tear: str = "fault") -> None:
        """Have the power fail during a write or an erase. `power_cycle` brings it back.

        Args:
            operation: Which flash operation from now; 1 is the next.
            tear: What it leaves in the flash: one of `TEARS`.
        """
        self.port.cut_at = self.port.operations + operation
        self.port.tear = TEARS.index(tear)

    def log(self, what: str, value: int = 0) -> None:
        """Report an event as a board's driver would, such as `sensor_overrun`."""
        lib.bl_app_log(self._app, ENUMS["log"].numbers[what], value)

    def battery(self, millivolts: int, percent: int) -> None:
        """Report a reading of the fuel gauge."""
        lib.bl_app_battery(self._app, millivolts, percent)

    def insert_card(self, files: int = 32, file_blocks: int = 8192) -> None:
        """Put in an empty card.

        Args:
            files: How many files it has room for.
            file_blocks: The size of each, in blocks of 512 bytes.
        """
        self._card = np.zeros((files, file_blocks * _BLOCK_BYTES), np.uint8)
        self.port.card = (ffi.from_buffer("uint8_t[]", self._card), file_blocks, files, 0, 0)

    def remove_card(self, folder: Path) -> list[Path]:
        """Take the card out, and copy its files to a folder, after any that are there."""
        folder.mkdir(parents=True, exist_ok=True)
        taken = len(list(folder.glob("*.BLR")))
        paths = [folder / f"0000{taken + n + 1:04}.BLR" for n in range(self.port.card.files)]
        for number, path in enumerate(paths):
            path.write_bytes(self._card[number].tobytes())
        self.port.card = (ffi.NULL, 0, 0, 0, 0)
        return paths

    def shut_down(self) -> None:
        """Stop the sensor in good order, which stores the open minute. The links stay up."""
        lib.bl_app_shut_down(self._app)
        lib.bl_app_card_tick(self._app)

    def wear(self, recording: Recording | Stream) -> None:
        """Wear a whole recording, then stop in good order."""
        for _ in self.wearing(recording):
            pass

    def record(self, minutes: events.Records) -> None:
        """Store ready-made minutes, as `events.MINUTE`, without the time of computing them.

        The clock goes to the end of each minute.
        """
        minutes = np.ascontiguousarray(minutes, events.MINUTE)
        lib.bl_sim_record(self.port, ffi.from_buffer(minutes), len(minutes))
        self._poll()

    def wearing(
        self, recording: Recording | Stream, *, now: bool = False, piece_s: float = 10
    ) -> Iterator[None]:
        """Wear a recording, pausing after each piece so that the caller can act on the belt.

        A set clock goes to the recording's start. Otherwise wearing begins on the clock's next
        whole ten minutes, where `analyze` puts a recording without a start; or at once, if `now`.

        Args:
            recording: From `beltline.read`, or a stream of one.
            now: Begin at the clock's present time.
            piece_s: Seconds of the recording between pauses.
        """
        stream = recording.stream() if isinstance(recording, Recording) else recording
        source = feed.Feed(stream)
        shift_ns = 0
        if now:
            shift_ns = self.now_ns() - source.origin_ns
        elif stream.start is None or not self.port.clock_is_set:
            shift_ns = -(-self.now_ns() // _PERIOD_NS) * _PERIOD_NS - source.origin_ns
        yield from self.playing(source.operations(), shift_ns=shift_ns, piece_s=piece_s)
        self.shut_down()

    def playing(
        self, operations: Iterable[feed.Operation], *, shift_ns: int = 0, piece_s: float = 10
    ) -> Iterator[None]:
        """Be the sensor. It carries on if the belt is reset, or its clock set, during a pause.

        Args:
            operations: Samples and clock stamps, as the core takes them.
            shift_ns: Added to each of their times.
            piece_s: Seconds of samples between pauses.
        """
        period_ns, boots = 0, self.boots
        for step in operations:
            if isinstance(step, feed.Start):
                self.port.clock_ns, period_ns = step.first_ns + shift_ns, step.period_ns
                lib.bl_app_sensor_start(self._app, self.port.clock_ns, period_ns)
                boots = self.boots
            elif isinstance(step, feed.Stamp):
                self.port.clock_ns = step.next_ns + shift_ns
                lib.bl_app_stamp(self._app, self.port.clock_ns)
            elif isinstance(step, feed.Stop):
                lib.bl_app_sensor_stop(self._app)
            else:
                size = max(1, round(piece_s * 1e9 / period_ns))
                for first in range(0, len(step.counts), size):
                    if boots != self.boots:
                        lib.bl_app_sensor_start(self._app, self.port.clock_ns, period_ns)
                        boots = self.boots
                    counts = np.ascontiguousarray(step.counts[first : first + size], np.int16)
                    self.port.clock_ns += len(counts) * period_ns
                    self._sample(counts)
                    self._poll()
                    left_ns = self.port.clock_ns
                    yield
                    shift_ns += self.port.clock_ns - left_ns

    @property
    def passkey(self) -> int | None:
        """What the belt's radio pairs with."""
        passkey = int(lib.bl_app_passkey(self._app))
        return passkey if passkey < 1_000_000 else None

    @property
    def advertisement(self) -> tuple[str, str] | None:
        """The name and the address with which the radio would advertise; None if it may not."""
        presence = lib.bl_app_presence(self._app)
        if presence.keyed:
            name, address = bytes(presence.name).hex(), bytes(presence.address)[::-1].hex(":")
            return None if presence.hidden else (name.upper(), address.upper())
        address = "C0:00:" + self.port.serial.to_bytes(4, "big").hex(":").upper()
        return None if self.passkey is None else (f"{NAME_PREFIX}{self.port.serial:08X}", address)

    @property
    def is_keyed(self) -> bool:
        """Whether the radio takes the secure link instead of pairing."""
        return bool(lib.bl_app_presence(self._app).keyed)

    def set_link(self, link: str, is_open: bool) -> None:
        """Tell the application that the `wire` or the `radio` is open to a trusted host, or not."""
        lib.bl_app_link(self._app, LINKS[link], is_open)

    def exchange(self, data: bytes = b"", link: str = "wire") -> bytes:
        """Deliver bytes, run the main loop once, and return what the belt has sent on the link."""
        sent = self._take(link)
        for first in range(0, len(data), _RECEIVE_BYTES):
            if self.port.powered:
                piece = data[first : first + _RECEIVE_BYTES]
                lib.bl_app_receive(self._app, LINKS[link], piece, len(piece))
                sent += self._take(link)
        self._poll()
        return sent + self._take(link)

    def transport(self, link: str = "wire") -> "Cable":
        """The `wire` or the `radio`. Waiting on it takes the belt's time, not the host's."""
        return Cable(self) if link == "wire" else _Connection(self)

    def connect(self, key: Key | None = None, link: str = "wire") -> Belt:
        """A client whose own clock is the belt's.

        Args:
            key: With it the client uses the secure link.
            link: `wire` or `radio`.
        """
        keys = [key] if key else None
        return Belt(self.transport(link), now_ns=self.now_ns, name="the simulator", keys=keys)

    def _sample(self, counts: Counts) -> None:
        size = _CARD_BATCH if self.port.card.bytes else len(counts)
        for batch in (counts[first : first + size] for first in range(0, len(counts), size)):
            lib.bl_app_samples(self._app, ffi.from_buffer("int16_t[]", batch), len(batch))
            lib.bl_app_card_tick(self._app)

    def _poll(self) -> None:
        if self.port.powered:
            lib.bl_app_poll(self._app)

    def _take(self, link: str) -> bytes:
        outbox = self.port.outboxes[LINKS[link]]
        count, outbox.count = outbox.count, 0
        return bytes(ffi.buffer(outbox.bytes, count))


class Cable:
    """The transport to a simulator in this process."""

    _link = "wire"

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._arrived: bytes | None = None

    def open(self) -> None:
        self._arrived = b""

    def write(self, data: bytes) -> None:
        self._arrived = self._take() + self._simulator.exchange(data, self._link)

    def read(self, timeout_s: float) -> bytes:
        data = self._take() or self._simulator.exchange(link=self._link)
        return data or self._wait(timeout_s)

    def close(self) -> None:
        self._arrived = None

    def _wait(self, timeout_s: float) -> bytes:
        self._simulator.wait(timeout_s)
        return b""

    def _take(self) -> bytes:
        if self._arrived is None:
            raise LinkLost("the simulator's cable is unplugged: open it first")
        data, self._arrived = self._arrived, b""
        return data


class _Connection(Cable):
    """The radio's link without a Bluetooth stack. It drops when the belt hangs up or resets."""

    _link = "radio"

    def open(self) -> None:
        self._simulator.exchange(link="radio")  # What the last peer left unread is gone.
        if self._simulator.advertisement is None:
            raise LinkLost("the simulator is not advertising: wait, or give it a key or a passkey")
        super().open()
        self._simulator.set_link("radio", True)
        self._opened = self._drops()

    def close(self) -> None:
        if self._arrived is not None and self._opened == self._drops():
            self._simulator.set_link("radio", False)
        super().close()

    def _drops(self) -> tuple[int, int, int]:
        port = self._simulator.port
        return self._simulator.boots, port.hang_ups, port.passkey_changes

    def _take(self) -> bytes:
        if not (data := super()._take()) and self._opened != self._drops():
            raise LinkLost("the simulator dropped the connection: connect again")
        return data
