"""The C core, on the host. Each call into it releases the GIL."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from beltline._core import ffi, lib
from beltline.engine.events import KINDS, TUNING, Events, from_bytes
from beltline.engine.operations import Operation, Push, Stamp, Start
from beltline.model import Model, load_model
from beltline.util.cstruct import Struct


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
        if isinstance(operation, Push):
            counts = np.ascontiguousarray(operation.counts, dtype=np.int16).reshape(-1, 3)
            lib.bl_core_push(self._core, ffi.from_buffer("int16_t[]", counts), len(counts))
        elif isinstance(operation, Stamp):
            lib.bl_core_stamp(self._core, operation.next_ns)
        elif isinstance(operation, Start):
            lib.bl_core_start(self._core, operation.first_ns, operation.period_ns)
        else:
            lib.bl_core_stop(self._core)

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
