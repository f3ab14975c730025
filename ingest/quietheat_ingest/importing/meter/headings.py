"""What the heading of a column says that it holds."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from quietheat_core.bands import THIRDS
from quietheat_core.quantities import Quantity
from quietheat_ingest.importing.cells import folded
from quietheat_ingest.importing.meter.options import duration_ms


class Role(StrEnum):
    """What a column holds that is not a level."""

    TIME = "time"
    DATE = "date"
    END = "end"
    END_DATE = "end_date"
    ELAPSED = "elapsed"
    """The time since the start, as a number."""
    DURATION = "duration"
    DESCRIPTOR = "descriptor"
    """Whether a row holds the Leq, the maximum or another level of its measurement."""
    OVERLOAD = "overload"
    PAUSE = "pause"
    POINT = "point"
    UNIT = "unit"
    IGNORE = "ignore"


@dataclass(frozen=True, slots=True)
class Band:
    """The unweighted Leq of an octave or a third: the other bands of the file tell which."""

    hz: str


class Unfit(StrEnum):
    """A level that must not be taken for the one that is judged."""

    NOT_LEQ = "not_leq"
    WEIGHTED_BAND = "weighted_band"


Meaning = Role | Quantity | Band | Unfit
TIME_ROLES = (Role.TIME, Role.DATE, Role.END, Role.END_DATE, Role.ELAPSED)

_SPELLINGS: dict[Meaning, str] = {
    Role.TIME: "time(m?s|sec|min)?|(start)?date(and|&|\\+)?(time|hour)|timestamp"
    "|start(date)?(time)?|begin|localtime|timelocal|periodstart|d[eé]butp[eé]riode"
    "|时间|时刻|时间戳|日期时间"
    "|(测量|测试|监测|检测|采样|采集|记录|开始|起始|启动|北京|测量开始)(时间|时刻)|(测量|测试|监测|检测)?时间段|(测量|测试|监测|检测)时段|起止时间",
    Role.DATE: "date|startdate|(测量|测试|监测|检测|采样|记录|开始)?日期",
    Role.END: "(end|stop)(date&?time|time)?|periodend|(测量)?(结束|终止|停止)(时间|时刻)",
    Role.END_DATE: "(end|stop)date|结束日期",
    Role.DURATION: "(duration|measurementtime|(测量|积分)?时长|持续时间|积分时间)(s|min|秒|分钟?)?",
    Role.DESCRIPTOR: "descriptor|metric|指标|统计参量",
    Role.OVERLOAD: "(?!.*(count|latched|level))[a-z]*(overload(ed|s|time)?|ovr?ld?\\.?)%?|over|过载",
    Role.PAUSE: "paused?|暂停",
    Role.POINT: "point|location|position|测点(名称?|编号|位置)?|(监测)?点位",
    Role.UNIT: "unit[sé]?|pondération|(freq(uency)?)?weight(ing)?|单位|(频率)?计权(方式|网络)?",
    Quantity.LAEQ: "la[fs]?eq|leqa?|(a计权)?等效(连续)?a?声级(la?eq)?|la?eq等效声级",
    Quantity.LCEQ: "lc[fs]?eq|leqc|c计权等效声级",
    Quantity.LZEQ: "lz[fs]?eq|leq(z|lin)|z计权等效声级",
    Quantity.LAFMAX: "la?f?max|lmaxa|最大a?声级(la?f?max)?",
    Quantity.LAFMIN: "la?f?min|lmina|最小a?声级(la?f?min)?",
    Quantity.VLZ: "vlz(eq)?|(铅垂向)?(等效)?z振级(vlz)?",
    Quantity.VLZMAX: "vlzmax|最大z振级",
    Quantity.VLK: "vlk|wk计权振级",
    Quantity.VELOCITY: "(velocity|振动速度(有效值)?|振动烈度)(rms)?(mms)?",
    Unfit.NOT_LEQ: r"l[acz]?[fsi]?(max|min|peak|pk|pkmax|e|\d\d?(\.\d+)?%?)|l[acz][fsi]"
    r"|l[acz]?ieq|l(max|min|peak|\d\d?)[acz]|vlz\d\d|sel",
}
_PATTERNS = {meaning: re.compile(spelling) for meaning, spelling in _SPELLINGS.items()}
_WEIGHTING = re.compile(
    r"db ?[-(\[]? ?([acz])(?![a-z])|\b([acz])[- ]?(?:计权|weight)|\(([acz])(?:\)|, ?(?:f|s|i|lin|exp))"
)
_CHANNEL = re.compile(r"\((?:th|sr|main|ch ?\d(?:, ?p\d)?|p\d)\)")
"""Svantek's kind of result, channel and profile, and Rion's main channel."""
_STATED_TIME = re.compile(r"(?<=[a-z)])[_, (]*(\d{1,3} ?(?:ms|s|sec|min|m|h))(?![a-z])")
_LEVEL_OVER_TIME = re.compile(r"l([acz])[_, ]*\d{1,3} ?(?:ms|s|min|m|h)\b")
"""Cesva writes the LAeq of a second as `LA1s`."""
_SAMPLED = re.compile(r"l([acz])[fs]")
_TOTAL = re.compile(r"(?:w[_ ]|spl ?\(|l)?([acz])\)?")
_UNIT = re.compile(r"db ?[-(\[]? ?[acz](?![a-z])|db|分贝")
_AVERAGING = re.compile(
    r"(?<=[a-z)])(?:[_, (]+d?t|(?<=eq)t|[_, (]*\d{1,3} ?(?:ms|s|sec|min|m|h))\)?(?![a-z])"
)
_FORMAT = re.compile(
    r"(?:utc|gmt) ?(?:[-+][\d:]+)?|[ymd]{1,4}[-/.][md]{1,2}[-/.][ymd]{1,4}|hh?:mm(?::ss)?|北京时间(?=\))"
)
_PUNCTUATION = re.compile(r"[\s_()\[\]【】/:,#*]|-(?! ?\d)|(?<![\d ])-")
_THOUSANDS = re.compile(r"(?<![\d.])(\d\d?)k(\d\d?)(?!\d)")
"""Aihua writes 1.25 kHz as `1k25`."""
_BAND = re.compile(r"(\D*?)\.?(\d{1,5}(?:\.\d+)?)(k?)(hz3?)?(\D*)")
_BAND_WORDS = re.compile(
    r"octave|oct|band|third|倍频[带程]|声压级|中心频率|spl|l[zp]?[fs]?eq|^(?:x|f|lz|lp)$|\."
)
_NOT_MEAN = re.compile(r"l?[acz]?[fsi]?(?:max|min|peak)(?:imum)?|最[大小]值?")
_OTHER_SPECTRUM = re.compile(r"l[acfz]?[fsi]?(?:max|min|peak|e|(?:perc|n)\d+)|lcapt")
_ONLY_WEIGHTING = re.compile(r"[acz](计权(声级)?|weight(ed|ing))|(ch\d)?p\d[acz](fast|slow|imp|lin|exp).*")
_FLAT = re.compile(r"flat|lin(ear)?|线性|不计权")
_LETTERED = re.compile(r"l[acz]|(?:eq|max|min)[acz](?![a-z])|^(?:w|spl)[acz]$|[acz]声级|^z\d|\d(?:hz)?z$")
_ENDING = re.compile(r"end|stop|结束")
BY_WEIGHTING = {"a": Quantity.LAEQ, "c": Quantity.LCEQ, "z": Quantity.LZEQ}


def is_level(meaning: Meaning | None) -> bool:
    return isinstance(meaning, Quantity | Band | Unfit)


def weighting_in(text: str) -> str:
    """Return `a`, `c` or `z` from a unit such as dB(A), or nothing."""
    found = _WEIGHTING.search(folded(text))
    return found[found.lastindex or 0] if found else ""


def weighting_named(value: str) -> str:
    """Return the weighting of a setting's value, which may be the letter alone, or as in `A Fast`."""
    text = re.sub(r"(?<=^[acz])[ ,/-]+(f|s|i|fast|slow)$", "", folded(value))
    return "z" if _FLAT.fullmatch(text) else text if text in BY_WEIGHTING else weighting_in(text)


def is_weighting(cell: str) -> bool:
    """Return whether a cell names a weighting and little else, as `C计权` and `P1 (A, Fast)` do."""
    return len(cell) <= 30 and _ONLY_WEIGHTING.fullmatch(_bare(cell)) is not None


def names_weighting(parts: Sequence[str]) -> bool:
    return any(weighting_in(part) or _own_letter(part) or _LETTERED.search(_bare(part)) for part in parts)


def is_bare_leq(parts: Sequence[str]) -> bool:
    return "leq" in map(_bare, parts) and not any(map(weighting_in, parts))


def total_weighting(heading: str) -> str:
    """Return the weighting of a spectrum's total, such as `W_A` or `SPL(A)`, or nothing."""
    found = _TOTAL.fullmatch(folded(heading))
    return found[1] if found else ""


def sampled_quantity(parts: Sequence[str]) -> Quantity | None:
    """Return the Leq that a column of sound levels at instants, such as `LAS`, would add up to."""
    found = next(
        filter(None, (_SAMPLED.fullmatch(_bare(part)) for part in parts if 2 < len(part) < 20)), None
    )
    return BY_WEIGHTING[found[1]] if found and meaning_of_rows(parts) is Unfit.NOT_LEQ else None


def averaging_ms(parts: Sequence[str]) -> int:
    """Return the time that a heading such as `LAeq,1s` names, or 0."""
    found = _STATED_TIME.search(folded(" ".join(parts)))
    return (duration_ms(found[1].replace("sec", "s")) or 0) if found else 0


def exactness(parts: Sequence[str]) -> tuple[int, ...]:
    """Return how exactly a heading names its meaning. Beside `LAeq_dt`, an XL2's `LAeq` is a running mean."""
    bare = [_bare(part) for part in parts]
    own_interval = any(folded(part).endswith("_dt") for part in parts)
    return own_interval, names_weighting(parts), any(one in tuple(Quantity) for one in bare)


@lru_cache(maxsize=8192)
def meaning_of(heading: str) -> Meaning | None:
    if len(heading) > 80:
        return None
    if over_time := _LEVEL_OVER_TIME.fullmatch(_UNIT.sub("", folded(heading)).strip(" ()[]")):
        return BY_WEIGHTING[over_time[1]]
    bare = _bare(heading)
    for meaning, pattern in _PATTERNS.items():
        # `leq_utc` is the time of a level.
        if pattern.fullmatch(bare) and (meaning in TIME_ROLES or "utc" not in heading.lower()):
            return _weighted(meaning, weighting_in(heading), bare)
    return _band(bare, weighting_in(heading))


def meaning_of_rows(parts: Sequence[str]) -> Meaning | None:
    """Return the meaning of a heading in several rows: that of the lowest, as the others qualify it."""
    named = [(part, meaning) for part in parts if (meaning := meaning_of(part)) is not None]
    if not named:
        return None
    own, meaning = next((pair for pair in named if isinstance(pair[1], Band)), named[-1])
    for other in (part for part in parts if part and part != own):
        if meaning in (Role.TIME, Role.DATE) and _ENDING.fullmatch(_bare(other)):
            meaning = Role.END if meaning is Role.TIME else Role.END_DATE
        elif isinstance(meaning, Band):
            meaning = _band_under(meaning, other)
        elif meaning in BY_WEIGHTING.values() and _NOT_MEAN.fullmatch(_bare(other)):
            meaning = Unfit.NOT_LEQ
        elif meaning_of(other) is None and (len(_bare(other)) <= 1 or is_weighting(other)):
            meaning = _weighted(meaning, weighting_in(other) or _own_letter(other), _bare(own))
    return meaning


def _own_letter(cell: str) -> str:
    return folded(cell) if folded(cell) in BY_WEIGHTING else ""


@lru_cache(maxsize=8192)
def _bare(heading: str) -> str:
    text = re.sub(r"(?<=\d),(?=\d)", ".", _CHANNEL.sub("", folded(heading[:200])))
    text = _THOUSANDS.sub(r"\1.\2k", text)
    text = re.sub(r"\b1/[13](?!\d)", "", _FORMAT.sub("", _UNIT.sub("", text)))
    return _PUNCTUATION.sub("", _AVERAGING.sub("", text))


def _weighted(meaning: Meaning, weighting: str, bare: str) -> Meaning:
    if weighting and bare in ("leq", "等效声级"):
        return BY_WEIGHTING[weighting]
    if weighting in ("c", "z") and meaning in (Quantity.LAEQ, Quantity.LAFMAX, Quantity.LAFMIN):
        return Unfit.NOT_LEQ
    return meaning


def _band(bare: str, weighting: str) -> Meaning | None:
    found = _BAND.fullmatch(bare)
    if found is None or not 6 < (hz := float(found[2]) * (1000 if found[3] else 1)) < 21000:
        return None
    nominal = THIRDS[round(10 * math.log10(hz))]
    if abs(hz / float(nominal) - 1) > 0.02:
        return None
    words = [_BAND_WORDS.sub("", part) for part in (found[1], found[5])]
    rest = "".join(words).removesuffix("hz")
    if rest in ("", "z"):
        return Unfit.WEIGHTED_BAND if weighting in ("a", "c") else Band(nominal)
    if re.fullmatch("[ac]|l[ac][fs]?eq|leq[ac]", rest):
        return Unfit.WEIGHTED_BAND
    return Unfit.NOT_LEQ if _NOT_MEAN.fullmatch(rest) or (found[4] and rest.startswith("l")) else None


def _band_under(band: Band, group: str) -> Meaning:
    """Return what a band holds, given another row of its heading, such as `1/3 Oct LZFmax`."""
    bare = re.sub(r"octaves?|oct|bands?|spectr(um|a)|倍频[带程]|频谱", "", _bare(group))
    if (weighting_in(group) or _own_letter(group)) in ("a", "c") or re.fullmatch("l[ac][fs]?eq", bare):
        return Unfit.WEIGHTED_BAND
    other = _NOT_MEAN.fullmatch(bare) or _OTHER_SPECTRUM.fullmatch(bare)
    return Unfit.NOT_LEQ if other or meaning_of(bare) is Unfit.NOT_LEQ else band
