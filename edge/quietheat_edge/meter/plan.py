"""Which filter runs at which rate. A plan is designed once for a sensor and a sample rate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from quietheat_core.bands import OCTAVES, SOUND_THIRDS, VIBRATION_THIRDS
from quietheat_core.quantities import OCTAVE, Quantity, Sensor
from quietheat_edge.meter import filters
from quietheat_edge.meter.blocks import Matrices
from quietheat_edge.meter.tones import WHISTLE_RATE_HZ
from quietheat_edge.samples import Samples

_TONE_RATE_HZ = 2600
"""The lowest rate that keeps 1000 Hz in the pass band of the anti-alias filter."""
_WHOLE_BODY_RATE_HZ = 400
_BAND_REACH = 0.3
"""A band moves to a lower rate while its upper edge stays under this share of that rate."""
_SOUND_ORDER = 6
_VIBRATION_ORDER = 4
"""A third at 1 Hz is so narrow that a steeper filter would take too long to respond."""

_Group = Mapping[str, Samples]


@dataclass(frozen=True)
class StagePlan:
    rate_hz: float
    banks: tuple[Matrices, ...]
    factor: int
    """By how much the next stage is slower."""
    anti_alias: Matrices | None


@dataclass(frozen=True)
class Plan:
    stages: tuple[StagePlan, ...]
    keys: tuple[str, ...]
    """The quantity or the third of each mean square: the main weighting first, then the banks in order."""
    main: Matrices
    """The weighting whose output is also weighted in time."""
    main_stage: int
    time_constant_s: float
    tone_stage: int
    sensor: Sensor
    head_s: float
    """How much signal the meter sees before it starts, so that it starts settled."""
    tone_anti_alias: Matrices | None = None
    """Halves the rate of the tone stage once more, for the spectrum alone."""

    @property
    def tone_rate_hz(self) -> float:
        return self.stages[self.tone_stage].rate_hz / (2 if self.tone_anti_alias else 1)


@lru_cache(maxsize=8)
def plan_for(sensor: Sensor, rate_hz: float) -> Plan:
    return _sound(rate_hz) if sensor is Sensor.SOUND else _vibration(rate_hz)


def _sound(rate_hz: float) -> Plan:
    rates = _descend(rate_hz, _TONE_RATE_HZ)
    bands = {band: (band, 1) for band in SOUND_THIRDS} | {OCTAVE[band]: (band, 3) for band in OCTAVES}
    groups = [[group] for group in _band_groups(bands, _SOUND_ORDER, rates)]
    groups[0].append(
        {Quantity.LCEQ: filters.c_weighting(rate_hz), Quantity.LZEQ: filters.z_weighting(rate_hz)}
    )
    tone_stage = sum(rate >= WHISTLE_RATE_HZ for rate in rates[1:])
    return Plan(
        *_stages(rates, groups, Quantity.LAEQ),
        main=Matrices([filters.a_weighting(rate_hz)]),
        main_stage=0,
        time_constant_s=0.125,
        tone_stage=tone_stage,
        tone_anti_alias=Matrices([filters.anti_alias(2)])
        if rates[tone_stage] >= 2 * WHISTLE_RATE_HZ
        else None,
        sensor=Sensor.SOUND,
        head_s=2,
    )


def _vibration(rate_hz: float) -> Plan:
    fast = _descend(rate_hz, _TONE_RATE_HZ)
    rates = fast[:-1] + _descend(fast[-1], _WHOLE_BODY_RATE_HZ)
    bands = {band: (band, 1) for band in VIBRATION_THIRDS}
    groups = [[group] for group in _band_groups(bands, _VIBRATION_ORDER, rates)]
    groups[len(fast) - 1].append({Quantity.VELOCITY: filters.velocity_weighting(fast[-1])})
    groups[-1].append({Quantity.VLK: filters.wk_weighting(rates[-1])})
    return Plan(
        *_stages(rates, groups, Quantity.VLZ),
        main=Matrices([filters.vlz_weighting(rates[-1])]),
        main_stage=len(rates) - 1,
        time_constant_s=1.0,
        tone_stage=len(fast) - 1,
        sensor=Sensor.VIBRATION,
        head_s=5,
    )


def _descend(rate_hz: float, lowest_hz: float) -> list[float]:
    rates = [rate_hz]
    while rates[-1] >= 2 * lowest_hz:
        rates.append(rates[-1] / (4 if rates[-1] >= 4 * lowest_hz else 2))
    return rates


def _band_groups(bands: Mapping[str, tuple[str, int]], order: int, rates: list[float]) -> list[_Group]:
    """Each band at the lowest rate that suits it. One that would cross half the sample rate is left out."""
    groups: list[dict[str, Samples]] = [{} for _ in rates]
    for key, (band, thirds) in bands.items():
        upper_hz = filters.band_edges_hz(band, thirds)[1]
        if upper_hz < 0.48 * rates[0]:
            stage = sum(upper_hz <= _BAND_REACH * rate for rate in rates[1:])
            groups[stage][key] = filters.band_pass(band, thirds, order, rates[stage])
    return list(groups)


def _stages(
    rates: list[float], groups: list[list[_Group]], main: Quantity
) -> tuple[tuple[StagePlan, ...], tuple[str, ...]]:
    stages = []
    for rate_hz, next_hz, here in zip(rates, [*rates[1:], rates[-1]], groups, strict=True):
        factor = round(rate_hz / next_hz)
        banks = tuple(Matrices(list(group.values())) for group in here if group)
        anti_alias = Matrices([filters.anti_alias(factor)]) if factor > 1 else None
        stages.append(StagePlan(rate_hz, banks, factor, anti_alias))
    return tuple(stages), (main, *(key for here in groups for group in here for key in group))
