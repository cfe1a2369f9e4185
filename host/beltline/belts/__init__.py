"""Looking after a belt: handing it to a wearer, changing its settings, and erasing it."""

from beltline.belts.management import erase, mark_dose, new_passkey, set_up, update

__all__ = ["erase", "mark_dose", "new_passkey", "set_up", "update"]
