"""Rest-spectrum fitting on synthetic minutes, leaving out one person at a time."""

from collections.abc import Iterator

from beltline import rest_fitting
from beltline_codegen.synthetic_limbs import rest_cohort
from beltline_measure.validate import Data, Figure


def figures(data: Data) -> Iterator[Figure]:
    sessions = [(rest_fitting.variables(sensors), labels) for sensors, labels in rest_cohort(6)]
    methods = rest_fitting.evaluate(rest_fitting.examples(sessions)).methods
    for method, accuracy in methods[["method", "accuracy"]].to_numpy():
        if ":" not in method:
            yield Figure(
                method.replace(" ", "_"), f"synthetic, {method}: accuracy", accuracy, ".1%"
            )
