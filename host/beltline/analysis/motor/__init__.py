"""ON and OFF from several measures of gait, judged over a whole recording.

`measures` pools each period's strides into an index, `markov` fits two levels to it, `fluctuation`
asks whether they are real, and `verdicts` names each period. `calibration` takes the levels from
labelled walks instead. docs/motor-state.md gives the reasons.
"""

from beltline.analysis.motor.judging import deciding_index, judge, on_one_scale

__all__ = ["deciding_index", "judge", "on_one_scale"]
