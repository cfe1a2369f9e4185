"""CPU time and peak memory of training the wrist model on 10,000 synthetic minutes."""

import resource
import sys
import time
from collections.abc import Iterator

import pandas as pd

from beltline import wrist
from beltline_codegen.limbs import wrist_cohort

PEOPLE, MINUTES = 25, 400


def main() -> None:
    making_s = 0.0

    def cohort() -> Iterator[tuple[wrist.Motion, pd.DataFrame]]:
        nonlocal making_s
        asked_s = time.process_time()
        for person in wrist_cohort(PEOPLE, MINUTES):
            making_s += time.process_time() - asked_s
            yield person
            asked_s = time.process_time()

    began_s = time.process_time()
    examples = wrist.examples(cohort())
    measured_s = time.process_time()
    wrist.train(examples)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"minutes:  {len(examples.labels):,}")
    print(f"features: {measured_s - began_s - making_s:.0f} CPU-s")
    print(f"fitting:  {time.process_time() - measured_s:.0f} CPU-s")
    print(f"memory:   {peak / (1e6 if sys.platform == 'darwin' else 1e6 / 1024):.0f} MB at most")


if __name__ == "__main__":
    main()
