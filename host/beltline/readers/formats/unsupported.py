"""Formats that are known but not read, and the export of each that is."""

from pathlib import Path

from beltline.readers.source import Source

_UNISENS = "a Unisens recording, as movisens writes: export its acceleration as CSV"
_ACTIVPAL = "an activPAL file: in PALanalysis, export the uncompressed raw acceleration as CSV"
_BY_SUFFIX = {
    ".datx": _ACTIVPAL,
    ".pal": _ACTIVPAL,
    ".pml": _ACTIVPAL,
    ".unisens": _UNISENS,
    ".agd": "an ActiGraph file of counts by epoch, without raw acceleration: give the .gt3x file",
    ".awd": "an Actiwatch file of counts by epoch, without raw acceleration, which cannot be used",
    ".mtn": "a MotionWatch file of counts by epoch, without raw acceleration, which cannot be used",
    ".omx": "a McRoberts or Open Movement .omx file: export its raw acceleration as CSV",
    ".mtb": "an Xsens .mtb file: in MT Manager, export the calibrated acceleration as text",
    ".mvnx": "an Xsens MVN file: export the pelvis sensor's acceleration, with gravity, as CSV",
    ".hpf": "a Delsys .hpf file: export it as CSV with the Delsys File Utility",
    ".shpf": "a Delsys .shpf file: export it as CSV from Trigno Discover",
    ".c3d": "a C3D motion-capture file: export the accelerometer's analogue channels as CSV",
    ".fit": "a Garmin FIT file: export its raw acceleration, if it has any, as CSV",
    ".avro": "an Avro file, as Empatica writes: convert its raw acceleration to CSV",
    ".wav": "a WAV file: give the logger's own file, such as the .cwa, or export CSV",
    ".xdf": "a Lab Streaming Layer file: export the accelerometer's stream as CSV",
    **dict.fromkeys((".rds", ".rdata", ".rda"), "an R data file: write the samples as CSV"),
    **dict.fromkeys(
        (".npy", ".npz"), "a NumPy file: pass its array to beltline.analyze, or save CSV"
    ),
}
_BY_START = {
    b"7z\xbc\xaf": "a 7-Zip archive: unpack it",
    b"Rar!\x1a": "a RAR archive: unpack it",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard: unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook: save the recording's sheet as CSV",
    b"%PDF": "a PDF document, not a recording: give the logger's own file",
}


def refusal(path: Path, head: bytes) -> str | None:
    """What a file or folder that could not be read is, and what to give instead; else None."""
    folder = path if path.is_dir() else path.parent
    beside = (folder / "unisens.xml").is_file() and path.suffix.lower() not in (".csv", ".txt")
    inside = head.startswith(b"PK") and any(
        member.name.lower().endswith("unisens.xml") for member in Source.members(path)
    )
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
    found = [
        *(about for start, about in _BY_START.items() if head.startswith(start)),
        *["a tar archive: unpack it"] * (head[257:262] == b"ustar"),
        *[_UNISENS] * (beside or inside or b"<unisens" in head),
        *(_BY_SUFFIX[suffix] for suffix in suffixes if suffix in _BY_SUFFIX),
        *[_ACTIVPAL] * (".dat" in suffixes and path.with_suffix(".def").exists()),
    ]
    return f"is {found[0]}" if found else None
