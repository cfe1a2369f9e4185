"""Keeps counted time on the clock, although a sensor's rate is never quite its nominal one."""

JUMP_NS = 2_000_000_000
DEAD_BAND_NS = 40_000_000
HORIZON_NS = 30_000_000_000
BASELINE_NS = 1_200_000_000_000


class Pace:
    def __init__(self, first_ns: int, period_ns: int) -> None:
        self.samples = 0
        self.nominal_ns = self._measured_ns = period_ns
        self._anchor_ns = self._stamp_ns = first_ns
        self._steering = False

    def _within_a_tenth(self, period_ns: int) -> int:
        tenth_ns = self.nominal_ns // 10
        return min(max(period_ns, self.nominal_ns - tenth_ns), self.nominal_ns + tenth_ns)

    def stamp(self, next_ns: int, late_ns: int) -> int:
        """The period to count with, now that the next sample turns out `late_ns` late."""
        baseline_ns = next_ns - self._anchor_ns
        if self.samples > 0 and baseline_ns > 0:
            self._measured_ns = self._within_a_tenth(baseline_ns // self.samples)
        if baseline_ns > BASELINE_NS:
            self._anchor_ns += self.samples // 2 * self._measured_ns
            self.samples -= self.samples // 2
        horizon_ns = max(2 * (next_ns - self._stamp_ns), HORIZON_NS)
        bend_ns = abs(late_ns) * self._measured_ns // horizon_ns
        self._stamp_ns = next_ns
        self._steering |= abs(late_ns) > DEAD_BAND_NS
        if not self._steering:
            return self.nominal_ns
        return self._within_a_tenth(self._measured_ns + (-bend_ns if late_ns < 0 else bend_ns))
