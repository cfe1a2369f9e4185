"""A simulated belt: the firmware's own C application above simulated flash, clock and links."""

from beltline.simulator.simulator import Simulator

__all__ = ["Simulator"]
