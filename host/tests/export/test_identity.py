"""Who and what an exported row is about, and that exporting in batches changes nothing."""

from datetime import datetime

import pandas as pd
import pytest

from beltline import BeltlineError, export
from beltline.export import fhir, spool
from made_results import MADRID, made, made_days


def of_kind(kind, named, study=None):
    resources = [entry["resource"] for entry in fhir.bundle(named, study)["entry"]]
    return [resource for resource in resources if resource["resourceType"] == kind]


def test_only_a_whole_day_is_final():
    result = made([("on", 12 * 60 + 1440 + 1435)], datetime(2026, 5, 1, 12, tzinfo=MADRID))
    statuses = [one["status"] for one in of_kind("Observation", [("ana", result)])[::16]]
    assert statuses == ["preliminary", "final", "preliminary"]


def test_a_pseudonym_names_a_patient_only_within_its_study():
    named = [("P01", made([("on", 10)]))]
    (first,), (second,) = (of_kind("Patient", named, name) for name in ("A", "B"))
    (research,), (subject,) = (of_kind(k, named, "A") for k in ("ResearchStudy", "ResearchSubject"))
    assert first["id"] != second["id"]
    assert first["identifier"] == [{"system": research["identifier"][0]["value"], "value": "P01"}]
    assert (research["title"], subject["individual"]["reference"]) == (
        "A",
        f"urn:uuid:{first['id']}",
    )
    ids = [{one["id"] for one in of_kind("Observation", named, name)} for name in ("A", "B")]
    assert not ids[0] & ids[1]


def test_observations_are_never_dropped_in_silence(tmp_path):
    with pytest.raises(BeltlineError, match="cover the same time"):
        export.write([("ana", made([("on", 10)])), ("ana", made([("off", 10)]))], tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_batches_give_the_tables_of_one_piece(tmp_path, monkeypatch):
    named = [
        ("ana", made([("on", 30)], None)),
        ("Ñu, b", made_days(1, label="½")),
        ("cy", made([("off", 9)])),
    ]
    whole = export.write(named, tmp_path / "whole")
    monkeypatch.setattr(spool, "BATCH_ROWS", 1)
    for one, other in zip(whole, export.write(named, tmp_path / "batches"), strict=True):
        read = pd.read_csv if one.suffix == ".csv" else pd.read_parquet
        pd.testing.assert_frame_equal(read(one), read(other))
        assert one.read_bytes()[:3] == other.read_bytes()[:3]
