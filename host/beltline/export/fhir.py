"""A FHIR R4 bundle: a study, its wearers and belts, and Observations of each day and each fall."""

import uuid
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from beltline.errors import BeltlineError
from beltline.report.document import DISCLAIMER
from beltline.result import Result
from beltline.summary import formatting, summarise
from beltline.util.localtime import Clock
from beltline.version import __version__

Json = dict[str, Any]

# The codes below are ours, and never change meaning. This names their system, and seeds every id.
_NAMESPACE = uuid.UUID("6f1d6c0e-8a53-4b1f-9d0c-3b7f2a41c5e9")
CODE_SYSTEM = _NAMESPACE.urn
_UNNAMED_STUDY = {"id": str(uuid.uuid5(_NAMESPACE, "study")), "name": "Unnamed study"}
_PARTIAL_H = 1 / 6  # A day that lacks a ten-minute period is partial.
_HL7 = "http://terminology.hl7.org/CodeSystem"
_MEASURES = {
    "worn_h": ("worn-time", "Time worn", "h"),
    "judged_h": ("judged-time", "Worn time with a motor state", "h"),
    "on_h": ("on-time", "Time ON without dyskinesia", "h"),
    "on_dyskinesia_h": ("on-dyskinesia-time", "Time ON with dyskinesia", "h"),
    "intermediate_h": ("intermediate-time", "Time in the intermediate state", "h"),
    "off_h": ("off-time", "Time OFF", "h"),
    "unknown_h": ("unknown-time", "Worn time without a motor state", "h"),
    "freezes": ("freezes", "Episodes of freezing of gait", "{episodes}"),
    "frozen_s": ("frozen-time", "Time frozen", "s"),
    "steps": ("steps", "Steps", "{steps}"),
    "falls": ("falls", "Falls", "{falls}"),
    "stride_length_m": ("stride-length", "Median stride length", "m"),
    "stride_length_p90_m": ("stride-length-p90", "Stride length, 90th percentile", "m"),
    "walking_speed_m_s": ("walking-speed", "Median walking speed", "m/s"),
    "walking_speed_p90_m_s": ("walking-speed-p90", "Walking speed, 90th percentile", "m/s"),
    "stride_time_cv_percent": ("stride-time-variability", "Stride-time variability", "%"),
}
_OF_A_FALL = {
    "fall": ("fall", "Fall", ""),
    "peak_g": ("fall-peak", "Peak acceleration of a fall", "[g]"),
    "down_s": ("fall-time-down", "Time down after a fall", "s"),
    "state": ("fall-motor-state", "Motor state at a fall", ""),
    "after_freeze": ("fall-after-freeze", "Freeze just before a fall", ""),
}
_CODES = _MEASURES | _OF_A_FALL
_STEPS_LOINC = {"system": "http://loinc.org", "code": "55423-8"}  # Steps in an unspecified time.


class Bundle:
    """Makes the entries of one bundle, result by result, each resource once.

    Args:
        study: The name of the study of results that are not from a study's folder.
    """

    def __init__(self, study: str | None = None) -> None:
        self._study = None
        if study:
            self._study = {"id": str(uuid.uuid5(_NAMESPACE, f"study {study}")), "name": study}
        self._made: set[str] = set()

    def add(self, person: str, result: Result) -> Iterator[Json]:
        """The entries that a result with a start time adds.

        Raises:
            BeltlineError: If an earlier result has given the same person's same Observations.
        """
        for resource in _resources(person, result, result.about.get("study") or self._study):
            if resource["id"] not in self._made:
                self._made.add(resource["id"])
                yield _entry(resource)
            elif resource["resourceType"] == "Observation":
                raise BeltlineError(
                    f"two results for {person} cover the same time, and FHIR would keep only one: "
                    "leave one out, or name their wearers with PERSON=PATH"
                )


def bundle(named: Sequence[tuple[str, Result]], study: str | None = None) -> Json:
    """Of results that have a start time. A day exported again keeps its Observations' ids."""
    maker = Bundle(study)
    entries = [entry for person, result in named for entry in maker.add(person, result)]
    return {
        "resourceType": "Bundle",
        "type": "collection",
        "entry": [_entry(_code_system()), *entries],
    }


def _entry(resource: Json) -> Json:
    return {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource}


def _resource(kind: str, *identity: object, **fields: Any) -> Json:
    key = uuid.uuid5(_NAMESPACE, repr((kind, *identity)))
    return {"resourceType": kind, "id": str(key), **fields}


def _reference(resource: Json) -> Json:
    return {"reference": f"urn:uuid:{resource['id']}"}


def _code_system() -> Json:
    return _resource(
        "CodeSystem",
        url=CODE_SYSTEM,
        name="BeltlineDailyMeasures",
        status="active",
        caseSensitive=True,
        content="complete",
        concept=[{"code": code, "display": name} for code, name, _ in _CODES.values()],
    )


def _code(column: str) -> Json:
    code, name, _ = _CODES[column]
    codings = [{"system": CODE_SYSTEM, "code": code, "display": name}]
    return {"coding": codings + [_STEPS_LOINC] * (column == "steps"), "text": name}


def _value(day: Json, column: str) -> Json:
    if day[column] is None:
        reason = {"system": f"{_HL7}/data-absent-reason", "code": "unknown"}
        return {"dataAbsentReason": {"coding": [reason]}}
    if not (unit := _CODES[column][2]):
        return {"valueBoolean" if isinstance(day[column], bool) else "valueString": day[column]}
    quantity = {"value": day[column], "unit": unit.strip("{}[]")}
    if column == "down_s" and not day["got_up"]:
        quantity["comparator"] = ">="
    return {"valueQuantity": quantity | {"system": "http://unitsofmeasure.org", "code": unit}}


def _fall(fall: Json) -> Json:
    """The fields of an Observation that describe one of a summary's `falls`."""
    parts = [name for name in _OF_A_FALL if name != "fall"]
    doubts = ["The belt then read as not worn, so it may have fallen alone."] * fall["unworn_after"]
    return {
        "code": _code("fall"),
        "valueBoolean": True,
        "note": [{"text": text} for text in (DISCLAIMER, *doubts)],
        "component": [{"code": _code(name), **_value(fall, name)} for name in parts],
    }


def _span_s(clock: Clock, day: Json) -> tuple[float, float]:
    spans = clock.spans_s((date.fromisoformat(day["date"]) - date(1970, 1, 1)).days)
    return spans[0][0], spans[-1][1]


def _effective(clock: Clock, day: Json) -> Json:
    """FHIR allows no time of day without a zone, so such a day is given as its date alone."""
    if clock.zone is None:
        return {"effectiveDateTime": day["date"]}
    first_s, end_s = _span_s(clock, day)
    first, last = clock.local_times([first_s, end_s - 1])
    return {"effectivePeriod": {"start": first.isoformat(), "end": last.isoformat()}}


def _status(clock: Clock, day: Json, last_s: float) -> str:
    """A day's totals are final once the day is over, and all of it was recorded."""
    over = _span_s(clock, day)[1] <= last_s + 1
    return "final" if over and day["not_recorded_h"] < _PARTIAL_H else "preliminary"


def _belt(about: Json, clock: Clock, day: Json) -> Json:
    """Of a wearer's several belts, the one that gave most of the day."""
    first_s, end_s = _span_s(clock, day)
    belts: list[Json] = about.get("belts") or []
    return max(
        belts,
        key=lambda belt: min(belt["end_s"], end_s) - max(belt["start_s"], first_s),
        default=about,
    )


def _device(about: Json) -> Json:
    model = about.get("model") or {}
    parts = {
        "software": __version__,
        "firmware": about.get("firmware"),
        "model": model.get("hash"),
    }
    return _resource(
        "Device",
        about.get("serial"),
        parts,
        deviceName=[{"name": "Beltline", "type": "model-name"}],
        version=[{"type": {"text": k}, "value": str(v)} for k, v in parts.items() if v],
        **({"serialNumber": str(about["serial"])} if about.get("serial") else {}),
    )


def _enrolment(person: str, study: Json | None) -> tuple[Json, Json, Json]:
    """A pseudonym names a person only within its study, whose id is therefore its system."""
    named = study or _UNNAMED_STUDY
    system = f"urn:uuid:{named['id']}"
    identifier = [{"system": system, "value": formatting.printable(person)}]
    patient = _resource("Patient", person, *[named["id"]] * bool(study), identifier=identifier)
    research = _resource(
        "ResearchStudy",
        named["id"],
        identifier=[{"system": "urn:ietf:rfc:3986", "value": system}],
        title=formatting.printable(named["name"]),
        status="active",
    )
    subject = _resource(
        "ResearchSubject",
        patient["id"],
        identifier=identifier,
        status="on-study",
        study=_reference(research),
        individual=_reference(patient),
    )
    return patient, research, subject


def _resources(person: str, result: Result, study: Json | None) -> Iterator[Json]:
    summary, clock = summarise(result), Clock.of(result)
    patient, *enrolment = _enrolment(person, study)
    yield from (patient, *enrolment)
    # A study has one record for each wearer, whose start moves when an earlier diary is added.
    scope = [study["id"]] if study else []
    scope += [] if "study" in result.about else [summary["start"]]
    category = {"coding": [{"system": f"{_HL7}/observation-category", "code": "activity"}]}
    last_s = result.minutes["start_s"].max() + 60
    for day in summary["days"]:
        yield (device := _device(_belt(summary["about"], clock, day)))
        status, effective = _status(clock, day, last_s), _effective(clock, day)
        for fall in summary["falls"]:
            if fall["time"] and fall["time"].startswith(day["date"]):
                yield _resource(
                    "Observation",
                    *(person, *scope, fall["time"], "fall"),
                    status="preliminary" if fall["down_s"] is None else "final",
                    category=[category],
                    subject=_reference(patient),
                    device=_reference(device),
                    effectiveDateTime=fall["time"] if clock.zone else day["date"],
                    **_fall(fall),
                )
        for column in _MEASURES:
            # A total means little without the time in which it could be seen.
            context = [other for other in ("worn_h", "judged_h") if other != column]
            yield _resource(
                "Observation",
                *(person, *scope, day["date"], column),
                status=status,
                category=[category],
                code=_code(column),
                subject=_reference(patient),
                device=_reference(device),
                **effective,
                **_value(day, column),
                method={"text": f"Waist accelerometer; {formatting.method(summary)}"},
                note=[{"text": DISCLAIMER}],
                component=[{"code": _code(other), **_value(day, other)} for other in context],
            )
