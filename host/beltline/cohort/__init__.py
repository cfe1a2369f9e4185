"""Analysing many recordings: on several cores or a cluster, and again without redoing any."""

from beltline.cohort.job import Outcome, Settings
from beltline.cohort.run import analyze_cohort

__all__ = ["Outcome", "Settings", "analyze_cohort"]
