"""A FHIR R4 bundle: the wearers, the devices, and an Observation for each day and measure."""

import uuid
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from beltline.report.document import DISCLAIMER
from beltline.result import Result
from beltline.summary import formatting, summarise
from beltline.util.localtime import Clock
from beltline.version import __version__

Json = dict[str, Any]

# The codes below are ours, and never change meaning. This names their system, and seeds every id.
_NAMESPACE = uuid.UUID("6f1d6c0e-8a53-4b1f-9d0c-3b7f2a41c5e9")
CODE_SYSTEM = _NAMESPACE.urn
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
}
_STEPS_LOINC = {"system": "http://loinc.org", "code": "55423-8"}  # Steps in an unspecified time.


def bundle(named: Sequence[tuple[str, Result]]) -> Json:
    """Of results that have a start time. A day exported again keeps its Observations' ids."""
    resources = [_code_system()]
    for person, result in named:
        resources += _resources(person, result)
    unique = {resource["id"]: resource for resource in resources}
    entries = [{"fullUrl": f"urn:uuid:{key}", "resource": one} for key, one in unique.items()]
    return {"resourceType": "Bundle", "type": "collection", "entry": entries}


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
        concept=[{"code": code, "display": name} for code, name, _ in _MEASURES.values()],
    )


def _code(column: str) -> Json:
    code, name, _ = _MEASURES[column]
    codings = [{"system": CODE_SYSTEM, "code": code, "display": name}]
    return {"coding": codings + [_STEPS_LOINC] * (column == "steps"), "text": name}


def _value(day: Json, column: str) -> Json:
    if day[column] is None:
        reason = {"system": f"{_HL7}/data-absent-reason", "code": "unknown"}
        return {"dataAbsentReason": {"coding": [reason]}}
    unit = _MEASURES[column][2]
    quantity = {"value": day[column], "unit": unit.strip("{}")}
    return {"valueQuantity": quantity | {"system": "http://unitsofmeasure.org", "code": unit}}


def _effective(clock: Clock, day: Json) -> Json:
    """FHIR allows no time of day without a zone, so such a day is given as its date alone."""
    if clock.zone is None:
        return {"effectiveDateTime": day["date"]}
    number = (date.fromisoformat(day["date"]) - date(1970, 1, 1)).days
    first, last = clock.times([clock.midnight_s(number), clock.midnight_s(number + 1) - 1])
    return {"effectivePeriod": {"start": first.isoformat(), "end": last.isoformat()}}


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


def _resources(person: str, result: Result) -> Iterator[Json]:
    summary, clock = summarise(result), Clock(result.start)
    patient = _resource("Patient", person, identifier=[{"value": formatting.printable(person)}])
    device = _device(summary["about"])
    yield from (patient, device)
    category = {"coding": [{"system": f"{_HL7}/observation-category", "code": "activity"}]}
    for day in summary["days"]:
        for column in _MEASURES:
            # A total means little without the time in which it could be seen.
            context = [other for other in ("worn_h", "judged_h") if other != column]
            yield _resource(
                "Observation",
                *(person, summary["start"], day["date"], column),
                status="final",
                category=[category],
                code=_code(column),
                subject=_reference(patient),
                device=_reference(device),
                **_effective(clock, day),
                **_value(day, column),
                method={
                    "text": "Waist accelerometer; fluency threshold "
                    + formatting.threshold(summary)
                },
                note=[{"text": DISCLAIMER}],
                component=[{"code": _code(other), **_value(day, other)} for other in context],
            )
