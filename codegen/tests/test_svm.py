"""firmware/core/svm.c, built from generated headers, against the reference and scikit-learn."""

import shutil
import subprocess

import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer, make_classification, make_moons
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC

from beltline import BeltlineError
from beltline.engine.reference import svm as reference
from beltline.model.svm import Svm
from beltline_codegen import export_svc, header

MAIN = """
#include <stdio.h>
int main(void) {
    const bl_svm *const all[] = {%s};
    int16_t row[256];
    while (fread(row, sizeof row, 1, stdin) == 1) {
        for (unsigned i = 0; i < sizeof all / sizeof all[0]; i++) {
            printf("%%ld ", (long)bl_svm_decide(all[i], row));
        }
    }
    return 0;
}
"""


@pytest.fixture
def run_in_c(repo_root, tmp_path):
    """Score rows with each of the headers, which name their SVMs m0, m1 and so on."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")

    def run(headers, rows):
        core, program = repo_root / "firmware/core", tmp_path / "main"
        names = ", ".join(f"&m{i}" for i in range(len(headers)))
        (tmp_path / "main.c").write_text("".join(headers) + MAIN % names)
        command = ["cc", "-std=c11", "-O1", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
        command += ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
        command += [f"-I{core}", f"-I{core.parent}/generated"]
        subprocess.run([*command, tmp_path / "main.c", core / "svm.c", "-o", program], check=True)
        padded = np.pad(rows, [(0, 0), (0, 256 - rows.shape[1])]).astype(np.int16)
        done = subprocess.run([program], input=padded.tobytes(), capture_output=True, check=True)
        return np.array(done.stdout.split(), dtype=np.int64).reshape(len(rows), -1).T

    return run


def wild(rng, bits, size):
    """Integers of every magnitude, the two ends of the range among them."""
    values = rng.integers(-(2 ** (bits - 1)), 2 ** (bits - 1), size)
    ends = np.where(values < 0, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    return np.where(rng.random(size) < 0.1, ends, values >> rng.integers(0, bits, size))


def blobs(features, rows=4000, seed=0):
    informative = min(features, 5)
    x, y = make_classification(
        rows,
        features,
        n_informative=informative,
        n_redundant=0,
        n_clusters_per_class=min(informative, 2),
        random_state=seed,
    )
    # Features of unlike size, far from zero: a forgotten scaler cannot pass.
    return (x + 50) * np.logspace(-3, 4, features), y


def test_c_and_reference_agree_bit_for_bit_on_extreme_machines_and_inputs(run_in_c):
    rng = np.random.default_rng(0)
    machines = []
    for features in (1, 2, 5, 6, 6, 6, 7, 39, 200):
        for count in (1, 16, 37):
            weights = wild(rng, 32, count) // count
            centres, gains = wild(rng, 16, features), wild(rng, 32, features)
            vectors = wild(rng, 16, (count, features))
            shift, unit_bits = int(rng.integers(0, 40)), int(rng.integers(9, 13))
            if count > 1:  # near enough for the kernel not to vanish
                gains, vectors = gains >> 16, vectors >> 5
            machines.append(Svm("rbf", weights, -5, shift, unit_bits, centres, gains, vectors))
        machines.append(Svm("linear", wild(rng, 32, features), 2**40, int(rng.integers(0, 20))))
    rows = np.vstack(
        [wild(rng, 16, (500, 200)), np.full((1, 200), -32768), np.full((1, 200), 32767)]
    )
    headers = [
        header.header(f"m{i}", m.c_fields(), include="svm.h") for i, m in enumerate(machines)
    ]
    expected = [reference.decide(m, rows[:, : m.features]) for m in machines]
    np.testing.assert_array_equal(run_in_c(headers, rows), expected)
    assert sum(len(np.unique(scores)) > 50 for scores in expected) > len(machines) / 3


def test_the_kernel_is_a_power_of_two_within_its_stated_error():
    placed = np.arange(0, 32768)[:, None]
    kernel = reference.kernel_q30(placed, np.zeros(1, int), 12) / 2**30
    np.testing.assert_allclose(kernel, 2.0 ** -((placed[:, 0] / 4096) ** 2), atol=1e-7, rtol=0)
    assert kernel.max() == 1


@pytest.mark.parametrize(
    ("features", "scaler", "classifier"),
    [
        (1, StandardScaler(), SVC()),
        (2, MinMaxScaler(), SVC(C=1000, gamma=3)),
        (6, MinMaxScaler(), SVC(C=1000, gamma=0.1)),
        (3, StandardScaler(), SVC(C=0.01)),
        (6, RobustScaler(), SVC(C=100, gamma=0.01)),
        (7, StandardScaler(), SVC(gamma=2)),
        (39, StandardScaler(), SVC(C=10)),
        (70, StandardScaler(), SVC()),
        (18, StandardScaler(), SVC(kernel="linear")),
        (5, StandardScaler(), LinearSVC()),
    ],
)
def test_the_compiled_header_decides_as_scikit_learn_does(run_in_c, features, scaler, classifier):
    x, y = blobs(features)
    pipeline = make_pipeline(scaler, classifier).fit(x[:500], y[:500])
    export = export_svc(pipeline)
    (scores,) = run_in_c([export.header("m0")], export.encode(x))
    assert np.mean((scores > 0) == pipeline.predict(x)) >= 0.999
    np.testing.assert_allclose(scores / 4096, pipeline.decision_function(x), atol=0.03, rtol=0.01)
    np.testing.assert_array_equal(scores / 4096, export.decision_function(x))


def test_a_scaler_given_apart_and_a_grid_search_are_understood():
    x, y = load_breast_cancer(return_X_y=True, as_frame=True)
    scaler = StandardScaler().fit(x)
    search = GridSearchCV(SVC(), {"C": [1, 10]}, cv=2).fit(scaler.transform(x), y)
    export = export_svc(search, scaler, samples=x)
    np.testing.assert_array_equal(export.predict(x), search.predict(scaler.transform(x)))


@pytest.mark.parametrize("guided", [True, False])
def test_a_reduced_set_keeps_the_decisions_on_unseen_inputs(guided):
    x, y = make_moons(12_000, noise=0.3, random_state=0)
    classifier = SVC(C=10, gamma=0.7).fit(x[:1500], y[:1500])
    export = export_svc(classifier, samples=x[:1500] if guided else None, max_vectors=16)
    assert export.original_vectors > 250
    assert export.svm.vector_count == 16
    assert export.flash_bytes == 16 * (4 + 2 * 2) + 2 * (2 + 4)
    assert np.mean(export.predict(x[1500:]) == classifier.predict(x[1500:])) >= 0.999


def test_the_agreement_reported_is_the_agreement_had():
    x, y = make_moons(600, noise=0.3, random_state=0)
    classifier = SVC(gamma=5).fit(x, y)
    export = export_svc(classifier, samples=x, max_vectors=1)
    assert (
        export.agreement.with_sklearn == np.mean(export.predict(x) == classifier.predict(x)) < 0.99
    )


@pytest.mark.parametrize(
    ("classifier", "classes", "message"),
    [
        (SVC(kernel="poly"), 2, "kernel 'poly'"),
        (SVC(), 3, "3 classes"),
        (SVC(gamma=1e7), 2, "too narrow"),
        (make_pipeline(PCA(2), SVC()), 2, "more than shift and stretch"),
    ],
)
def test_what_fixed_point_cannot_hold_is_refused(classifier, classes, message):
    x, _ = make_moons(60, noise=0.2, random_state=0)
    with pytest.raises(BeltlineError, match=message):
        export_svc(classifier.fit(x, np.arange(60) % classes))


def test_an_unfitted_classifier_is_refused():
    with pytest.raises(BeltlineError, match="not a fitted classifier"):
        export_svc(SVC())


def test_a_machine_whose_sum_could_overflow_cannot_be_made():
    ones = np.ones(1, int)
    Svm("rbf", np.full(4, 2**31 - 1), 0, 0, 12, ones, ones, np.ones((4, 1), int))
    with pytest.raises(BeltlineError, match="overflow"):
        Svm("rbf", np.full(5, 2**31 - 1), 0, 0, 12, ones, ones, np.ones((5, 1), int))
