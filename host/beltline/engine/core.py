"""The C core, on the host. Each call into it releases the GIL."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from beltline.engine.events import KINDS, TUNING, Events, from_bytes
from beltline.engine.extension import ffi, lib
from beltline.engine.operations import Operation, Push, Stamp, Start
from beltline.model import Model, load_model
from beltline.util.cstruct import Struct

BATCH_SAMPLES = 1 << 19
"""The samples that the second thread plays in one call: 3 MB, and about 10 ms of work."""
_BATCH_CALLS = 4096
_START, _PUSH, _STAMP, _STOP = range(4)


def _to_c(value: Any, owners: list[Any]) -> Any:
    """A value of `util.cstruct` as cffi takes it. `owners` keeps what it points to alive."""
    if isinstance(value, np.ndarray):
        owners.append(ffi.from_buffer(f"{value.dtype.name}_t[]", np.ascontiguousarray(value)))
        return owners[-1]
    if not isinstance(value, dict):
        return ffi.NULL if value is None else value
    fields = {name: _to_c(field, owners) for name, field in value.items()}
    if not isinstance(value, Struct):
        return fields
    owners.append(ffi.new(f"{value.c_type} *", fields))
    return owners[-1]


class _Batch:
    """Operations as `bl_collector_play` takes them. It refers to the samples without copying."""

    def __init__(self) -> None:
        self.calls: list[tuple[int, int, int]] = []
        self.buffers: list[Any] = []
        self.samples = 0

    def add(self, operation: Operation) -> None:
        if isinstance(operation, Push):
            counts = np.ascontiguousarray(operation.counts, dtype=np.int16)
            self.buffers.append(ffi.from_buffer("int16_t[]", counts))
            self.calls.append((_PUSH, 0, counts.size // 3))
            self.samples += counts.size // 3
        elif isinstance(operation, Stamp):
            self.calls.append((_STAMP, operation.next_ns, 0))
        elif isinstance(operation, Start):
            self.calls.append((_START, operation.first_ns, operation.period_ns))
        else:
            self.calls.append((_STOP, 0, 0))

    def play(self, collector: Any) -> None:
        calls = np.array(self.calls, np.int64)
        lib.bl_collector_play(collector, ffi.from_buffer(calls), len(calls), self.buffers)


class Core:
    """One core, for a caller who acts between operations. `run` describes the arguments."""

    def __init__(
        self, model: Model | None = None, *, trace: bool = False, tuning: bytes | None = None
    ) -> None:
        if tuning is not None and len(tuning) != TUNING.itemsize:
            raise ValueError(f"tuning is {len(tuning)} bytes, not {TUNING.itemsize}")
        self._owners: list[Any] = []
        c_model = _to_c(load_model(model).c_fields(), self._owners)
        collector = lib.bl_collector_new(c_model, trace, tuning or ffi.NULL)
        if collector == ffi.NULL:
            raise MemoryError
        self._collector = ffi.gc(collector, lib.bl_collector_free)
        self._core = lib.bl_collector_core(collector)

    def play(self, operation: Operation) -> None:
        """Make one call."""
        batch = _Batch()
        batch.add(operation)
        batch.play(self._collector)

    def finish(self) -> None:
        """End the run, and close the open minute and period."""
        lib.bl_core_finish(self._core)

    def recall(self, memory: bytes) -> None:
        """Replace what is carried from minute to minute with a `raw_memory` of the schema."""
        if not lib.bl_collector_recall(self._collector, memory, len(memory)):
            raise ValueError("no core has such a memory")

    def take(self) -> Events:
        """All that was reported since the last call."""
        collector = self._collector
        if not lib.bl_collector_whole(collector):
            raise MemoryError
        piles = {
            kind: bytearray(ffi.buffer(lib.bl_collector_bytes(collector, kind), size))
            for kind in range(len(KINDS))
            if (size := lib.bl_collector_size(collector, kind))
        }
        lib.bl_collector_empty(collector)
        return from_bytes(piles)


def run(
    operations: Iterable[Operation],
    model: Model | None = None,
    *,
    trace: bool = False,
    tuning: bytes | None = None,
) -> Events:
    """Play the operations to a new core, finish, and return all that it reported.

    `trace` adds the 40 Hz samples and the spectra. `tuning` is what a belt had learnt before.
    """
    core = Core(model, trace=trace, tuning=tuning)
    for operation in operations:
        core.play(operation)
    core.finish()
    return core.take()


def run_in_parts(operations: Iterable[Operation], model: Model | None = None) -> Iterator[Events]:
    """`run`, yielding the events of each `BATCH_SAMPLES` or so, in order.

    The core plays one batch on a second thread, while this one draws the next from `operations`
    and the caller works on the last. So the samples of a push must not change afterwards. A short
    recording starts no thread.
    """
    core, batch = Core(model), _Batch()

    def played(batch: _Batch) -> Events:
        batch.play(core._collector)
        return core.take()

    with ThreadPoolExecutor(1, "beltline-core") as thread:
        playing: list[Future[Events]] = []
        for operation in operations:
            batch.add(operation)
            if batch.samples >= BATCH_SAMPLES or len(batch.calls) >= _BATCH_CALLS:
                playing.append(thread.submit(played, batch))
                batch = _Batch()
                if len(playing) > 1:
                    yield playing.pop(0).result()
        yield from map(Future.result, playing)
    batch.play(core._collector)
    core.finish()
    yield core.take()
