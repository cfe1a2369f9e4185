"""One window's job on the emulated Cortex-M4: the core against CMSIS-DSP."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beltline.engine import core
from beltline.engine.operations import steady
from beltline.engine.reference.bands import BINS
from beltline.model import load_model
from beltline.model.svm import GAIN_BITS, KERNEL_BITS, SCORE_BITS
from beltline.recording import Floats
from beltline_codegen.firmware import describe, find_toolchain
from beltline_codegen.firmware.building import CACHE
from beltline_codegen.firmware.dependencies import Dependency
from beltline_emulator.calls import Program, compile_program
from beltline_measure.bench import budgets
from beltline_measure.bench.signals import ACTIVITIES, Signals
from beltline_measure.figures import Figure, Finding, Table

TITLE = "One window on the emulated Cortex-M4, against CMSIS-DSP"

_CMSIS_SOURCES = {
    "all": "CommonTables/arm_common_tables CommonTables/arm_const_structs "
    "SVMFunctions/arm_svm_rbf_init_f32 SVMFunctions/arm_svm_rbf_predict_f32 "
    "TransformFunctions/arm_bitreversal2 TransformFunctions/arm_cfft_{0} "
    "TransformFunctions/arm_cfft_init_{0} ComplexMathFunctions/arm_cmplx_mag_{0}",
    "float": "TransformFunctions/arm_rfft_fast_f32 TransformFunctions/arm_rfft_fast_init_f32 "
    "TransformFunctions/arm_cfft_radix8_f32",
    "fixed": "TransformFunctions/arm_rfft_{0} TransformFunctions/arm_rfft_init_{0} "
    "TransformFunctions/arm_cfft_radix4_{0} TransformFunctions/arm_bitreversal "
    "BasicMathFunctions/arm_shift_{0} FastMathFunctions/arm_sqrt_q31",
}
CMSIS = Dependency(
    package="cmsisdsp",
    version="1.10.3",
    sha256="307d32298faa7c58db912851027fce35f886fec7eb1a27c4b309ce1a97f47519",
    files=("Include", "PrivateInclude", "Source"),
    boards=(),
)
FLAGS = ("-O2", "-fomit-frame-pointer")
"""The firmware's."""
PEERS_FLAGS = ("-O3", "-ffast-math")
"""Those that CMSIS-DSP recommends."""
TARGET_RATIO = {"gcc": 0.45, "zig": 0.50}

_BANDS = ("posture_q16", "dyskinesia_q16", "walk_q16", "h1_q16", "h2_q16")
_MS2_PER_COUNT = 9.80665 / 8192
_FLOOR_MS2 = 0.2


@dataclass(frozen=True, eq=False)
class Windows:
    """`counts` is (n, 3, 128). Both sides are given the core's `features`."""

    counts: NDArray[np.int16]
    features: NDArray[np.int16]
    walking: NDArray[np.bool_]

    def exact_sums(self) -> Floats:
        """The band sums in m/s², by `numpy.fft` in double precision."""
        bins = np.abs(np.fft.rfft(self.counts)).sum(axis=1) * (_MS2_PER_COUNT / 128)
        return np.column_stack([bins[:, BINS[b][0] : BINS[b][1] + 1].sum(axis=1) for b in _BANDS])


@dataclass(frozen=True)
class Cost:
    """`error` is the worst of any band sum, as a share of it or of 0.2 m/s² if that is more."""

    name: str
    instructions: float
    error: float
    same_verdicts: float
    table_bytes: int
    code_bytes: int


def windows_of(signals: Signals, every: int = 4) -> Windows:
    """Windows of each activity, as the core resampled them."""
    parts, svm_alone = [], replace(load_model(None), activity=None)
    for signal in map(signals.activity, ACTIVITIES):
        found = core.run(steady(signal.acc_g, signal.rate_hz, 0), svm_alone, trace=True)
        hops, windows = found["samples"]["axes"], found["windows"]
        counts = np.concatenate([hops[:-1], hops[1:]], axis=2)
        parts.append((counts, windows["features"], windows["walking"] != 0))
    return Windows(*(np.concatenate(each)[::every].copy() for each in zip(*parts, strict=True)))


def _program(sources: Sequence[Path], flags: Sequence[str], entries: Sequence[str]) -> Program:
    """Only what `entries` reach is linked, so the sizes are those that a firmware would pay."""
    lean = ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"]
    lean += [f"-Wl,-u,{name}" for name in entries]
    with tempfile.TemporaryDirectory() as folder:
        return Program(compile_program(sources, Path(folder, "job.elf"), [*flags, *lean]))


def _cost(name: str, program: Program, calls: list[Any], sums: Floats, windows: Windows) -> Cost:
    exact, image = windows.exact_sums(), program.image
    code = {symbol.address: symbol.size for symbol in image.functions}
    tables = {
        symbol.address: symbol.size
        for symbol in image.symbols.values()
        if symbol.address not in code
        and not symbol.name.startswith("bl_default_model")
        and any(0 <= symbol.address - part.address < len(part.data) for part in image.segments)
        and symbol.size
    }
    return Cost(
        name,
        float(np.mean([call.instructions for call in calls])),
        float((np.abs(sums - exact) / np.maximum(exact, _FLOOR_MS2)).max()),
        float(np.mean([bool(call.result) for call in calls] == windows.walking)),
        sum(tables.values()),
        sum(code.values()),
    )


def ours(windows: Windows, flags: Sequence[str] = FLAGS) -> Cost:
    """The core's own files, with the default model."""
    image = describe()
    folder = image.root / "firmware"
    sources = [folder / "core" / f"{name}.c" for name in ("spectrum", "bands", "svm")]
    sources += [folder / "generated/dsp_tables.c", image.root / "benchmarks/window/ours.c"]
    options = [f"-I{folder / name}" for name in ("core", "generated")]
    options.append(f'-DBL_MODEL_HEADER="{image.model_header.as_posix()}"')
    program = _program(sources, [*flags, *options], ["job"])
    sums = np.zeros((len(windows.counts), len(_BANDS)), np.uint32)
    calls = [
        program.call("job", *arguments)
        for arguments in zip(windows.counts, windows.features, sums, strict=True)
    ]
    return _cost("Beltline", program, calls, sums / 65536, windows)


def _cmsis_program(kind: str, flags: Sequence[str]) -> Program:
    root = describe().root
    library, harness = CMSIS.unpack_tree(root / CACHE), root / "benchmarks/window"
    names = f"{_CMSIS_SOURCES['all']} {_CMSIS_SOURCES['float' if kind == 'f32' else 'fixed']}"
    sources = [library / "Source" / f"{name}.c" for name in names.format(kind).split()]
    include = (harness / "include", library / "Include", library / "PrivateInclude")
    options = [f"-D{kind.upper()}", "-DARM_MATH_LOOPUNROLL", *(f"-I{path}" for path in include)]
    return _program([*sources, harness / "cmsis.c"], [*flags, *options], ["start", "job"])


def cmsis(windows: Windows, kind: str, flags: Sequence[str] = FLAGS) -> Cost:
    """`kind` is f32, q15 or q31. For the last two, each axis is stretched to their full range."""
    program, svm = _cmsis_program(kind, flags), load_model(None).walking
    unit, score = 2.0**svm.unit_bits, 2.0 ** (svm.score_shift + SCORE_BITS)
    weights, vectors = svm.weights * (2.0**KERNEL_BITS / score), svm.vectors / unit
    tables = [program.allocate(table.astype(np.float32)) for table in (weights, vectors)]
    program.call("start", *vectors.shape, *tables, svm.bias / score, float(np.log(2)))
    points = (windows.features - svm.centres.astype(float)) * svm.gains_q20 / 2**GAIN_BITS / unit

    centred = windows.counts - windows.counts.mean(axis=2, keepdims=True)
    if kind == "f32":
        samples, per_count = centred.astype(np.float32), np.array(128.0)
    else:
        whole = np.iinfo(f"int{int(kind[1:]) + 1}")
        # Pairs of samples are turned as complex numbers, which needs a headroom of √2.
        gain = 0.7 * whole.max / np.abs(centred).max(axis=2, keepdims=True).clip(min=1)
        samples, per_count = np.rint(centred * gain).astype(whole.dtype), gain / 2
    sums = np.zeros((len(samples), 3, len(_BANDS)), np.float32 if kind == "f32" else np.uint32)
    calls = [
        program.call("job", *arguments)
        for arguments in zip(samples, points.astype(np.float32), sums, strict=True)
    ]
    in_ms2 = (sums / per_count).sum(axis=1) * _MS2_PER_COUNT
    return _cost(f"CMSIS-DSP {kind}", program, calls, in_ms2, windows)


def findings(signals: Signals) -> Iterator[Finding]:
    """Our own figures come first, since they need no download."""
    compiler, windows = find_toolchain().version, windows_of(signals)
    own = ours(windows)
    yield (
        f"Three spectra, five band sums and the walking SVM: the mean of {len(windows.counts)} "
        f"{'real' if signals.real else 'synthetic'} windows. {compiler}, "
        f"{' '.join(FLAGS)} for both sides."
    )
    yield Figure(
        "window_instructions", "Instructions", own.instructions, ",.0f", at_most=budgets.WINDOW
    )
    yield Figure(
        "window_error_percent", "Worst error of a sum, %", 100 * own.error, ".2f", at_most=0.5
    )
    target = TARGET_RATIO[find_toolchain().name]
    peers = [cmsis(windows, kind) for kind in ("f32", "q15", "q31")]
    best = min(peer.instructions for peer in peers)
    yield Figure("window_instructions_cmsis", "Instructions of CMSIS-DSP's best path", best, ",.0f")
    yield Figure(
        "window_ratio_to_cmsis", "Ours over theirs", own.instructions / best, ".3f", at_most=target
    )
    yield Figure(
        "window_ratio_to_cmsis_fast_math",
        f"The same for f32, with {' '.join(PEERS_FLAGS)} on both sides",
        ours(windows, PEERS_FLAGS).instructions / cmsis(windows, "f32", PEERS_FLAGS).instructions,
        ".3f",
    )
    yield Table(
        "window_paths",
        {"path": "", "instructions": ",.0f", "worst_error_percent": ".3f"}
        | {"same_verdict_percent": ".1f", "table_bytes": ",", "code_bytes": ","},
        [
            (
                c.name,
                c.instructions,
                100 * c.error,
                100 * c.same_verdicts,
                c.table_bytes,
                c.code_bytes,
            )
            for c in (own, *peers)
        ],
    )
