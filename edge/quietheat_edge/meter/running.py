"""The running meter: every filter of a plan, with its state."""

from dataclasses import dataclass

import numpy as np

from quietheat_edge.meter.blocks import Bank, BlockCutter, Blocks, Filter
from quietheat_edge.meter.detector import Detector
from quietheat_edge.meter.equaliser import Equaliser
from quietheat_edge.meter.lead_in import lead_in, offset_of
from quietheat_edge.meter.plan import Plan, StagePlan
from quietheat_edge.samples import Samples, Singles
from quietheat_edge.sensors.response import Response

_LARGEST_BLOCK_BYTES = 2**21


@dataclass(frozen=True, slots=True)
class Powers:
    """What the meter found in a stretch of samples, in units of full scale."""

    mean_squares: Samples
    """In the order of the plan's keys."""
    time_weighted: Samples
    """Readings of the main weighting's detector."""
    slow_signal: Singles
    """The unweighted signal, at the plan's `tone_rate_hz`. It is kept for a whole frame."""
    unweighted: float
    """The mean square of the signal at its full rate."""


class _Stage:
    def __init__(self, plan: StagePlan) -> None:
        self.cutter = BlockCutter()
        self.banks = [Bank(matrices) for matrices in plan.banks]
        self.decimator = None if plan.anti_alias is None else Filter(plan.anti_alias, plan.factor)

    def settle(self, lead: Samples) -> Blocks:
        """Returns the blocks of `lead`, once the filters have heard them."""
        blocks = self.cutter.cut(lead)
        for running in (*self.banks, self.decimator):
            if running is not None:
                running.settle(blocks)
        return blocks


class Meter:
    def __init__(self, plan: Plan, head: Samples, response: Response | None = None) -> None:
        """`head` is the start of the signal. It only settles the filters, and must still be measured."""
        # glibc keeps twice the largest block that it has freed. With less than a second's arrays take, it
        # would return them to the system and fetch them again each second. This block is never touched.
        np.empty(_LARGEST_BLOCK_BYTES, np.uint8)
        self._plan = plan
        self._offset = offset_of(head)
        self._stages: list[_Stage] = []
        self._main = Filter(plan.main)
        self._tone_decimator = None if plan.tone_anti_alias is None else Filter(plan.tone_anti_alias, 2)
        head = np.subtract(head, self._offset, dtype=np.float64)
        self._equaliser = None
        if response is not None:
            self._equaliser = Equaliser(response, plan.stages[0].rate_hz, lead_in(head))
            head = self._equaliser.preview(head)
        for index, stage_plan in enumerate(plan.stages):
            stage = _Stage(stage_plan)
            lead = stage.settle(lead_in(head))
            self._stages.append(stage)
            ahead, head = BlockCutter().cut(head), np.empty(0)
            if index == plan.main_stage:
                self._main.settle(lead)
                self._detector = Detector(plan.time_constant_s, stage_plan.rate_hz, self._main.preview(ahead))
            if index == plan.tone_stage and self._tone_decimator is not None:
                self._tone_decimator.settle(lead)
            if stage.decimator is not None:
                head = stage.decimator.preview(ahead)

    def measure(self, samples: Samples) -> Powers:
        samples = np.subtract(samples, self._offset, dtype=np.float64)
        if self._equaliser is not None:
            samples = self._equaliser.output(samples)
        unweighted = float(samples @ samples) / len(samples)
        parts = []
        for index, stage in enumerate(self._stages):
            blocks = stage.cutter.cut(samples)
            parts += [bank.mean_squares(blocks) for bank in stage.banks]
            if index == self._plan.main_stage:
                main, time_weighted = self._weigh(blocks)
            if index == self._plan.tone_stage:
                slow = samples if self._tone_decimator is None else self._tone_decimator.output(blocks)
            if stage.decimator is not None:
                samples = stage.decimator.output(blocks)
        return Powers(np.concatenate([[main], *parts]), time_weighted, slow.astype(np.float32), unweighted)

    def _weigh(self, blocks: Blocks) -> tuple[float, Samples]:
        squares = self._main.output(blocks)
        np.square(squares, out=squares)
        return float(squares.sum()) / max(len(squares), 1), self._detector.readings(squares)
