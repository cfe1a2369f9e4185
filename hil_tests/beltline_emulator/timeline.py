"""Emulated time. It passes by one cycle an instruction, and in jumps while the processor sleeps."""

import math
from collections import defaultdict
from collections.abc import Callable

from beltline_emulator.blocks import NEVER
from beltline_emulator.cpu import Cpu

Action = Callable[[], None]


class Timeline:
    """The time in seconds, and what is due when. An action is due at one time at most."""

    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._origin_s = 0.0
        self._cycle_s = 1.0
        self._firing_s: float | None = None
        self._due: dict[Action, float] = {}
        self.paused = False

    @property
    def now(self) -> float:
        """While an action runs, this is the very time for which it was due."""
        if self._firing_s is not None:
            return self._firing_s
        return self._origin_s + self._cpu.instructions * self._cycle_s

    def set_clock(self, hz: float) -> None:
        """Change the processor's speed."""
        self._origin_s += self._cpu.instructions * (self._cycle_s - 1 / hz)
        self._cycle_s = 1 / hz
        self.attend()

    def after(self, delay_s: float, action: Action) -> None:
        """Schedule an action, or move it."""
        due_s = self.now + delay_s
        if due_s < self._due.get(action, math.inf):  # else the old limit comes soon enough
            self.attend()
        self._due[action] = due_s

    def cancel(self, *actions: Action) -> None:
        """Drop these actions if they are scheduled."""
        for action in actions:
            self._due.pop(action, None)

    def awaits(self, action: Action) -> bool:
        """Say whether an action is scheduled."""
        return action in self._due

    @property
    def idle_s(self) -> float:
        """How long until the next action."""
        return min(self._due.values(), default=math.inf) - self.now

    def pause(self) -> None:
        """End the current run at the next basic block."""
        self.paused = True
        self.attend()

    def attend(self) -> None:
        """Have the processor look up before its next basic block."""
        self._cpu.set_limit(0)

    def stall(self, seconds: float) -> None:
        """Let time pass without instructions."""
        self._origin_s += seconds
        self.attend()

    def skip(self) -> None:
        """Jump to the next action, and do it."""
        action = min(self._due, key=self._due.__getitem__)
        self._origin_s += max(0.0, self._due[action] - self.now)
        self._fire(action)

    def catch_up(self) -> None:
        """Do what is due, and let the processor run undisturbed until the next action."""
        while self._due:
            action = min(self._due, key=self._due.__getitem__)
            cycles = (self._due[action] - self.now) / self._cycle_s
            if cycles > 0:
                self._cpu.set_limit(self._cpu.instructions + math.ceil(cycles))
                return
            self._fire(action)
        self._cpu.set_limit(NEVER)

    def _fire(self, action: Action) -> None:
        self._firing_s = self._due.pop(action)
        try:
            action()
        finally:
            self._firing_s = None


class Ticks:
    """Counts the periods of a clock whose rate may change, or be zero."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.hz = 0.0
        self._since_s = 0.0
        self._before = 0.0

    @property
    def count(self) -> float:
        """The periods so far, with the fraction of the present one."""
        return self._before + (self._timeline.now - self._since_s) * self.hz

    def set_rate(self, hz: float) -> None:
        """Go on at another rate."""
        self._before, self._since_s, self.hz = self.count, self._timeline.now, hz

    def at(self, count: float | None, action: Action) -> None:
        """Schedule an action for a count, if any. Call again after each change of rate."""
        if count is not None and self.hz:
            self._timeline.after((count - self.count) / self.hz, action)
        else:
            self._timeline.cancel(action)


class Meter:
    """Adds up the time that a part spends in each of its power states."""

    def __init__(self, timeline: Timeline, state: str = "off") -> None:
        self._timeline = timeline
        self.state = state
        self._since_s = timeline.now
        self._seconds: defaultdict[str, float] = defaultdict(float)

    def enter(self, state: str) -> None:
        """Change state now."""
        now = self._timeline.now
        self._seconds[self.state] += now - self._since_s
        self.state, self._since_s = state, now

    def seconds(self) -> dict[str, float]:
        """Take the time in each state so far."""
        self.enter(self.state)
        return {state: seconds for state, seconds in self._seconds.items() if seconds > 0}
