import json
from datetime import datetime

import pandas as pd
import pytest
from fhir.resources.R4B.bundle import Bundle as ValidatedBundle
from fhirclient.models.bundle import Bundle as R4Bundle

from beltline import export, outputs
from beltline.cli import main
from beltline.errors import BeltlineError
from made_results import MADRID, made, made_days

LABEL = '=HYPERLINK("x"), ½'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    autumn = made([("unknown", 25 * 60)], datetime(2026, 10, 25, tzinfo=MADRID))
    about = {"serial": "BL-1", "firmware": "1.0", "model": {"hash": "ab"}}
    results = [
        ("@ana", made_days(2, label=LABEL, about=about)),
        ("bo", autumn),
        ("cy", made([("off", 30)], datetime(2026, 5, 1, 9))),
    ]
    folder = tmp_path_factory.mktemp("export")
    export.write(results, folder, signal=True)
    return folder


@pytest.fixture(scope="module")
def bundle(folder):
    return json.loads((folder / "fhir.json").read_text())


def observations(bundle, code):
    resources = [entry["resource"] for entry in bundle["entry"]]
    return [r for r in resources if "code" in r and r["code"]["coding"][0]["code"] == code]


def test_the_dictionary_explains_exactly_the_columns_of_every_table(folder):
    dictionary = pd.read_csv(folder / "dictionary.csv")
    assert dictionary["meaning"].notna().all()
    assert set(dictionary["table"]) == {path.stem for path in folder.glob("*.parquet")}
    for name, rows in dictionary.groupby("table"):
        assert rows["column"].tolist() == pd.read_csv(folder / f"{name}.csv").columns.tolist()
    units = dictionary.set_index(["table", "column"])["unit"]
    assert (units["days", "off_h"], units["minutes", "fluency"]) == ("h", "m/s²")


def test_csv_and_parquet_hold_the_same_days(folder):
    for table in (pd.read_csv(folder / "days.csv"), pd.read_parquet(folder / "days.parquet")):
        assert table["off_h"].fillna(-1).tolist() == [4, 4, -1, 0.5]
        assert table["recording"].tolist() == [1, 1, 2, 3]


def test_the_repeated_hour_is_told_apart_by_its_offset(folder):
    minutes = pd.read_parquet(folder / "minutes.parquet")
    twice = minutes[minutes["start"] == datetime(2026, 10, 25, 2, 30)]
    assert twice["utc_offset_min"].tolist() == [120, 60]
    assert minutes["utc_offset_min"][minutes["person"] == "cy"].isna().all()


def test_typed_text_is_guarded_in_csv_and_untouched_in_parquet(folder):
    doses = pd.read_csv(folder / "doses.csv")
    assert (doses["person"][0], doses["label"][0]) == ("'@ana", f"'{LABEL}")
    assert pd.read_parquet(folder / "doses.parquet")["label"][0] == LABEL


def test_two_fhir_libraries_accept_the_bundle(bundle):
    assert R4Bundle(bundle, strict=True).as_json() == bundle
    assert len(ValidatedBundle.model_validate(bundle).entry) == len(bundle["entry"])


def test_every_reference_resolves_within_the_bundle(bundle):
    kinds = {entry["fullUrl"]: entry["resource"]["resourceType"] for entry in bundle["entry"]}
    assert list(kinds.values()).count("Observation") == 4 * 16
    for one in observations(bundle, "off-time"):
        assert kinds[one["subject"]["reference"]] == "Patient"
        assert kinds[one["device"]["reference"]] == "Device"


def test_a_day_that_was_not_judged_has_an_absent_value_and_not_zero(bundle):
    first, _, unjudged, zoneless = observations(bundle, "off-time")
    assert (first["valueQuantity"]["value"], first["valueQuantity"]["code"]) == (4, "h")
    assert "valueQuantity" not in unjudged
    assert unjudged["dataAbsentReason"]["coding"][0]["code"] == "unknown"
    assert unjudged["effectivePeriod"] == {
        "start": "2026-10-25T00:00:00+02:00",
        "end": "2026-10-25T23:59:59+01:00",
    }
    assert zoneless["effectiveDateTime"] == "2026-05-01"


def test_fhir_is_never_given_an_invented_date(tmp_path, capsys):
    result = made([("on", 10)], None)
    with pytest.raises(BeltlineError, match="no start time"):
        export.write([("ana", result)], tmp_path, formats=["fhir"])
    outputs.write(result, tmp_path / "analysis")
    with pytest.raises(SystemExit, match="0"):
        main(["export", f"ana={tmp_path / 'analysis'}", "--out", str(tmp_path / "out")])
    assert "No FHIR bundle" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "out" / "minutes.csv")["person"].tolist() == ["ana"] * 10


def test_an_export_never_replaces_an_analysis(tmp_path):
    outputs.write(made([("on", 10)]), tmp_path)
    with pytest.raises(BeltlineError, match="another --out"):
        export.write([("ana", outputs.load(tmp_path))], tmp_path)
