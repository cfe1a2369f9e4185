"""A seeded, synthetic patient with a true diary, for demonstrations, tests and benchmarks.

The signal is drawn from simple shapes. It shows that the pipeline works, not how well it does on
people.
"""

from beltline.synthetic.wearer import Patient, patient

__all__ = ["Patient", "patient"]
