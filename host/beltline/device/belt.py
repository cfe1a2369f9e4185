"""One belt, and what can be asked of it."""

import secrets
import time
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self

from beltline.device.channel import Channel, Refused
from beltline.device.frames import Frame
from beltline.device.info import Info
from beltline.device.key_store import KeyStore
from beltline.device.keys import Key
from beltline.device.records import Record, fetch
from beltline.device.secure import SecureLink
from beltline.device.transport import Transport
from beltline.errors import BeltlineError
from beltline.schema import ENUMS, MESSAGES
from beltline.util.height import check_height

if TYPE_CHECKING:
    from beltline.engine.events import Events
    from beltline.engine.operations import Operation

CLOCK_TOLERANCE_NS = 5_000_000_000
_NO_PASSKEY = 0xFFFFFFFF
_SELF_TEST_S = 5
_LIVE_CHECK_S = 10


class Belt:
    """A belt on any transport. Failures are `BeltlineError`s, and every call is safe to repeat.

    Args:
        transport: The link. `beltline.device.connect` makes both from a URL.
        now_ns: The host's UTC clock, in nanoseconds since 1970.
        name: What messages call the belt.
        timeout_s: How long each attempt waits for the belt to speak.
        attempts: How often a request is tried before `LinkLost` is raised.
        keys: Tried in order. With them all goes over the secure link, and nothing else is believed.
        packed: Ask for records in a third of the bytes, from a belt that can send them so. It is
            the default with `keys`.

    Example:
        >>> with beltline.device.connect("simulator") as belt:
        ...     belt.mark_dose("levodopa")
        ...     belt.records()[-1].fields["label"]
        'levodopa'
    """

    def __init__(
        self,
        transport: Transport,
        *,
        now_ns: Callable[[], int] = time.time_ns,
        name: str = "the belt",
        timeout_s: float = 1.5,
        attempts: int = 8,
        keys: list[Key] | None = None,
        packed: bool | None = None,
    ) -> None:
        self.now_ns = now_ns
        self._secure = SecureLink(transport, keys, name, timeout_s) if keys else None
        self._channel = Channel(self._secure or transport, name, timeout_s, attempts)
        self._channel.packed = bool(keys) if packed is None else packed

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. The next request connects again."""
        self._channel.close()

    def info(self) -> Info:
        """Identity and status."""
        return Info.of(self._ask("get_info").fields)

    def set_clock(self, utc_ns: int | None = None) -> None:
        """Set the clock. The belt logs the step.

        Args:
            utc_ns: Nanoseconds since 1970; by default the host's time.

        Raises:
            BeltlineError: The time is outside the years 2000 to 2096.
        """
        for _ in range(self._channel.attempts):
            began_ns = self.now_ns()
            try:
                self._ask("set_clock", utc_ms=(began_ns if utc_ns is None else utc_ns) // 1_000_000)
            except Refused as refusal:
                if refusal.code != "bad_value":
                    raise
                raise BeltlineError(
                    "the belt keeps the years 2000 to 2096: correct this computer's clock"
                ) from None
            # A request that had to be repeated carried a time that had passed.
            if utc_ns is not None or self.now_ns() - began_ns < self._channel.timeout_s * 1e9:
                return

    def correct_clock(self) -> bool:
        """Set the clock if it is unset or more than 5 s off, and say whether it was."""
        before_ns, info, after_ns = self.now_ns(), self.info(), self.now_ns()
        right = before_ns - CLOCK_TOLERANCE_NS <= info.clock_ns <= after_ns + CLOCK_TOLERANCE_NS
        if info.clock_is_set and right:
            return False
        self.set_clock()
        return True

    def set_up(
        self,
        pseudonym: str = "",
        *,
        zone: str = "UTC",
        threshold: float | None = None,
        options: Collection[str] = (),
        force: bool = False,
        study: int | None = None,
        set_clock: bool = True,
    ) -> None:
        """Set the clock, then begin a study for a new wearer, which erases the diary and tuning.

        Args:
            pseudonym: The wearer's code in the study.
            zone: An IANA name or an offset.
            threshold: A fixed fluency threshold in m/s². Without it the belt tunes its own.
            options: Names of the schema's `option`, such as `raw`.
            force: Erase even records that have not been acknowledged.
            study: Given the belt's present one, this erases nothing, and replaces only the zone,
                threshold and options.
            set_clock: False leaves the clock alone.

        Raises:
            Refused: With the code `not_downloaded`, unless forced.
            BeltlineError: An argument is not valid; nothing was changed.
        """
        from beltline.analysis.tables import threshold_q8
        from beltline.util.zones import zone_of

        zone_of(zone)
        known = ENUMS["option"].numbers
        if unknown := set(options) - known.keys():
            raise BeltlineError(f"a belt has no option {min(unknown)!r}: give {', '.join(known)}")
        settings = {
            "study": _new_study() if study is None else study,
            "force": force,
            "options": sum(known[option] for option in set(options)),
            "threshold_q8": threshold_q8(threshold),
            "pseudonym": pseudonym,
            "zone": zone,
        }
        MESSAGES["set_up"].pack(settings)  # Bad text is refused before the clock is touched.
        if set_clock and self._set_clock_for_new_study(study, force):
            settings["force"] = True  # Setting the clock stored the open minute.
        self._ask("set_up", **settings)
        if set_clock:
            self.correct_clock()

    def set_height(self, height_m: float) -> None:
        """Give the present wearer's height, which then holds for the whole diary.

        Args:
            height_m: From 1 to 2.3.

        Raises:
            BeltlineError: If it is not plausible, the diary is full, or the firmware is too old.
        """
        if (metres := check_height(height_m)) is None:
            raise BeltlineError("the height is missing: give it in metres, such as 1.75")
        try:
            self._ask("set_height", study=self.info().study, height_mm=round(1000 * metres))
        except Refused as refusal:
            if refusal.code != "unknown_message":
                raise
            raise BeltlineError(
                "the belt's firmware measures no stride length, so it takes no height: "
                "`beltline flash` updates it"
            ) from None

    def erase(self, *, force: bool = False) -> None:
        """Erase the diary, the tuning and the study's settings. The passkey stays.

        Raises:
            Refused: Some records have not been acknowledged, and `force` is false.
        """
        self._ask("erase", study=_new_study(), force=force)

    def set_passkey(self, passkey: int | None) -> None:
        """Set the Bluetooth passkey, over the wire, and forget every bond. None ends pairing.

        Raises:
            BeltlineError: It is not from 0 to 999,999, or the link is Bluetooth.
        """
        if passkey is not None and not 0 <= passkey <= 999_999:
            raise BeltlineError(f"the passkey {passkey} is out of range: give six digits")
        self._ask("set_passkey", passkey=_NO_PASSKEY if passkey is None else passkey)

    def replace_key(self, store: KeyStore | None = None) -> None:
        """Give the belt a new study key, which also ends the wearer's. The diary stays.

        The key is stored before it is sent, and the old one is kept until the belt confirms, so no
        cut can lock this computer out. Over the wire this needs no old key.

        Args:
            store: Where the key is kept; by default the user's own.

        Raises:
            Refused: The link is paired Bluetooth, or was opened with a wearer's key.
        """
        store, key = store or KeyStore.default(), Key.new()
        serial = self.info().serial
        held = store.readable(serial)
        store.put(serial, [key, *held])
        if self._secure:
            self._secure.keys.append(key)
        try:
            self._ask("set_key", key=key.secret)
        except Refused as refusal:
            if refusal.code in ("wire_only", "not_allowed", "unknown_message"):
                store.drop(serial, key)  # The belt did not even try.
            raise
        store.put(serial, [key])
        if self._secure:
            self._secure.keys[:] = [key]

    def wearer_key(self, store: KeyStore | None = None) -> Key:
        """The key for the present study's wearer, made from a study key that the belt has accepted.

        Args:
            store: Where the study key is, if this link is plain; by default the user's own.

        Raises:
            BeltlineError: The belt has no key, or this computer does not hold it.
        """
        info, channel = self.info(), self._channel
        if self._secure and self._secure.session:
            return self._secure.session.key.for_wearer(info.study)
        if not info.has_key:
            raise BeltlineError(f"belt {info.serial} has no key: `beltline flash` gives it one")
        if not (keys := (store or KeyStore.default()).get(info.serial)):
            raise Refused("needs_key")
        self.close()
        with Belt(channel.transport, name=channel.name, keys=keys) as secure:
            return secure.wearer_key()

    def mark_dose(self, label: str = "") -> None:
        """Store a dose mark at the belt's present time.

        Raises:
            BeltlineError: `label` is too long, or the diary is full.
        """
        self._ask("mark_dose", token=1 + secrets.randbelow(0xFFFF), label=label)

    def self_test(self) -> list[str]:
        """Test the hardware of a belt that lies still, and return the parts that failed."""
        answer = self._channel.ask(self._channel.request("self_test"), timeout_s=_SELF_TEST_S)
        return ENUMS["part"].flags(answer.fields["value"])

    def read(self, study: int, first: int, end: int) -> Iterator[tuple[int, list[Record]]]:
        """Stream a range as `(reached, records)`; below `reached`, none is missed or repeated.

        Args:
            study: `info().study`, so that a belt that was set up anew meanwhile refuses.
            first: The number of the first record wanted.
            end: One above the last.
        """
        return fetch(self._channel, study, first, end)

    def records(self, first: int | None = None) -> list[Record]:
        """Every record held, from that number on. Nothing is acknowledged."""
        info = self.info()
        batches = self.read(info.study, max(first or 0, info.first), info.end)
        return [record for _, batch in batches for record in batch]

    def acknowledge(self, end: int, study: int | None = None) -> None:
        """Let the belt overwrite the records below `end`, once they are safe elsewhere.

        Args:
            end: A record number, at most `info().end`.
            study: The study that the records were read from; by default the present one.

        Raises:
            Refused: The belt has no such record yet, or is in another study.
        """
        self._ask("acknowledge", study=self.info().study if study is None else study, end=end)

    def live(self) -> Generator[Record, None, None]:
        """Start watching, and return the records as the belt makes them."""
        self._channel.live.clear()
        self._ask("set_live", on=1)
        return self._watch()

    def run_test(
        self, operations: Iterable["Operation"], *, trace: bool = False, tuning: bytes | None = None
    ) -> "Events":
        """What `beltline.engine.core.run` does, on the belt. Recording pauses meanwhile.

        Args:
            operations: Samples and clock stamps, such as from `beltline.engine.operations.steady`.
            trace: Also return the output of the inner stages.
            tuning: The threshold's state to begin from; by default a new wearer's.
        """
        from beltline.device.injection import run_test

        return run_test(self._channel, operations, trace, tuning)

    def _set_clock_for_new_study(self, study: int | None, force: bool) -> bool:
        """Say whether it was set. It is not, if the study is going to be refused."""
        info = self.info()
        right = info.clock_is_set and abs(info.clock_ns - self.now_ns()) <= CLOCK_TOLERANCE_NS
        if right or study == info.study:
            return False
        waiting = () if force else self.read(info.study, info.acknowledged, info.end)
        if any(record.kind != "event" for _, records in waiting for record in records):
            return False
        try:
            return self.correct_clock()
        except Refused as refusal:  # A full diary has room for the step once it is erased.
            if refusal.code != "store_full":
                raise
            return False

    def _ask(self, name: str, **values: Any) -> Frame:
        return self._channel.ask(self._channel.request(name, values))

    def _watch(self) -> Generator[Record, None, None]:
        channel, last = self._channel, b""
        try:
            while True:
                while not channel.live:
                    if next(channel.listen(_LIVE_CHECK_S), None) is None:
                        # Finds out a dead belt, and subscribes again to one that has reset.
                        self._ask("set_live", on=1)
                if (raw := channel.live.popleft().tail) != last:
                    last = raw
                    yield Record(raw)
        except (GeneratorExit, KeyboardInterrupt):
            if channel.is_open:
                self._ask("set_live", on=0)
            raise


def _new_study() -> int:
    return secrets.randbits(64) | 1 << 63
