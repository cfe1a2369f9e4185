"""The C core, on the host. Each call into it releases the GIL."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from beltline._core import ffi, lib
from beltline.cstruct import Struct
from beltline.events import KINDS, TUNING, Events, from_bytes
from beltline.model import Model, load_model
from beltline.operations import Operation, Push, Stamp, Start


def _to_c(value: Any, owners: list[Any]) -> Any:
    """A value of `beltline.cstruct` as cffi takes it. `owners` keeps what it points to alive."""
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


def _play(core: Any, operation: Operation) -> None:
    if isinstance(operation, Push):
        counts = np.ascontiguousarray(operation.counts, dtype=np.int16).reshape(-1, 3)
        lib.bl_core_push(core, ffi.from_buffer("int16_t[]", counts), len(counts))
    elif isinstance(operation, Stamp):
        lib.bl_core_stamp(core, operation.next_ns)
    elif isinstance(operation, Start):
        lib.bl_core_start(core, operation.first_ns, operation.period_ns)
    else:
        lib.bl_core_stop(core)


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
    if tuning is not None and len(tuning) != TUNING.itemsize:
        raise ValueError(f"tuning is {len(tuning)} bytes, not {TUNING.itemsize}")
    owners: list[Any] = []
    c_model = _to_c(load_model(model).c_fields(), owners)
    collector = lib.bl_collector_new(c_model, trace, tuning or ffi.NULL)
    if collector == ffi.NULL:
        raise MemoryError
    try:
        core = lib.bl_collector_core(collector)
        for operation in operations:
            _play(core, operation)
        lib.bl_core_finish(core)
        if not lib.bl_collector_whole(collector):
            raise MemoryError
        return from_bytes(
            {
                kind: bytearray(ffi.buffer(lib.bl_collector_bytes(collector, kind), size))
                for kind in range(len(KINDS))
                if (size := lib.bl_collector_size(collector, kind))
            }
        )
    finally:
        lib.bl_collector_free(collector)
