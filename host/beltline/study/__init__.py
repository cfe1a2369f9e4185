"""A whole study in one folder: who wore which belt and when, every diary, and each wearer's record.

study = beltline.study.create("trial", zone="Europe/Madrid")
study.import_roster("roster.xlsx")
outcomes = list(beltline.study.collect(study, {"1A2B3C4D": lambda: connect("ble:1A2B3C4D")}))
result = beltline.study.refresh(study).result("P07")
"""

from beltline.study.collecting import Outcome, add_diary, collect
from beltline.study.folder import StudyFolder, create, is_study, load
from beltline.study.roster import Loan
from beltline.study.status import WearerStatus, status
from beltline.study.wearers import Wearers, refresh

__all__ = [
    "Loan",
    "Outcome",
    "StudyFolder",
    "WearerStatus",
    "Wearers",
    "add_diary",
    "collect",
    "create",
    "is_study",
    "load",
    "refresh",
    "status",
]
