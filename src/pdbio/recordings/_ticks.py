"""What one tick of a file's clock is worth."""

from collections.abc import Sequence

from pdbio.errors import InputError
from pdbio.formats.sensors import FORMAT, LISTING, SECONDS_PER_UNIT, STUDY, Stamps, Stated
from pdbio.recordings._track import Notes

RATE_RANGE_HZ = (12.5, 4000.0)
# Below this the trembling of a freeze, up to 8 Hz, is too close to the Nyquist frequency.
SLOWEST_FOR_MODELS_HZ = 20.0
RATE_TOLERANCE, _MOST_DRIFT = 0.03, 0.06  # how far a sensor's oscillator may be off: usually, and at worst
_UNSTATED_UP_TO_HZ = 1100  # a faster clock is more likely one of other ticks
_UNITS = ("s", "ms", "us", "ns")
_UNIX_RANGE_S = (6e8, 4e9)  # from 1989 to 2096
_DAY_RANGES = {(3e4, 7e4): 25_569, (7.2e5, 7.7e5): 719_529}  # of spreadsheets and of MATLAB, with the day of 1970
_CRYSTALS_HZ = (100, 1024, 10_000, 32_768, 10**5, 10**7)


def check_rate(rate_hz: float, hint: str = "", slowest_hz: float = SLOWEST_FOR_MODELS_HZ) -> None:
    if not _is_plausible(rate_hz, slowest_hz):
        fault = "too low for this analysis" if _is_plausible(rate_hz) else "implausible"
        raise InputError(
            f"a sampling rate of {rate_hz:.4g} Hz is {fault} ({slowest_hz:g} to {RATE_RANGE_HZ[1]:g} Hz){hint}"
        )


def stated_rate_hz(rates_hz: Sequence[Stated[float]], notes: Notes, why_needed: str) -> float:
    if not rates_hz:
        raise InputError(f"{why_needed}; give rate_hz, the number of samples a second")
    best, *others = rates_hz
    check_rate(best.value, slowest_hz=RATE_RANGE_HZ[0])
    for other in others:
        if abs(other.value / best.value - 1) > RATE_TOLERANCE:
            # The listing is there to overrule the study.
            (notes.remarks if other.source == STUDY and best.source != "the file" else notes.losses).append(
                f"{best.source} gives {best.value:g} Hz, which is used, and {other.source} gives {other.value:g} Hz"
            )
    return best.value


def seconds_per_tick(
    stamps: Stamps, first: float, step: float, rates_hz: Sequence[Stated[float]], notes: Notes
) -> float | None:
    """`step` is in ticks per sample. None says that the column only counts samples."""
    name, declared_hz = stamps.name, rates_hz[0].value if rates_hz else None

    def rate_hz(unit: str) -> float:
        return 1 / (step * SECONDS_PER_UNIT[unit])

    if unit := next((one.value for one in stamps.units if _is_plausible(rate_hz(one.value))), None):
        return SECONDS_PER_UNIT[unit]
    dated = [unit for unit in _UNITS if _UNIX_RANGE_S[0] < first * SECONDS_PER_UNIT[unit] < _UNIX_RANGE_S[1]]
    dated += ["days"] * (step < 1e-5 and any(low < first < high for low, high in _DAY_RANGES))
    fitting = [unit for unit in _UNITS if _is_plausible(rate_hz(unit))]
    claim = stamps.units[0] if stamps.units else None
    if dated and _is_plausible(rate_hz(dated[0])) and not (claim and claim.source == FORMAT):
        against = f", though {claim.source} says {claim.value}" if claim else ""
        (notes.losses if claim else notes.remarks).append(f"{name} is a date, counted in {dated[0]}{against}")
        return SECONDS_PER_UNIT[dated[0]]
    if (stamps.counts_samples or abs(step - 1) < 1e-3) and (claim is None or claim.source == STUDY) and not dated:
        return None
    if claim or (dated and not fitting) or (dated == ["s"] and step < 1000):
        hint = f"; if {name} is in {fitting[0]}, set units: {{time: {fitting[0]}}}" if fitting and not dated else ""
        hint = hint or "; raw samples are needed, not epochs"
        check_rate(rate_hz(claim.value if claim else dated[0]), hint, RATE_RANGE_HZ[0])
    if declared_hz:
        for per_s in (*(round(1 / SECONDS_PER_UNIT[unit]) for unit in _UNITS), *_CRYSTALS_HZ):
            if abs(per_s / step / declared_hz - 1) < RATE_TOLERANCE:
                notes.remarks += [f"{name} has {per_s} ticks a second, going by the stated rate"] * (per_s != 1)
                return 1 / per_s
    if fitting and (fitting == ["s"] or rate_hz(fitting[0]) <= _UNSTATED_UP_TO_HZ):
        notes.remarks += [f"{name} is in {fitting[0]}, the one unit that gives a plausible rate"] * (fitting != ["s"])
        return SECONDS_PER_UNIT[fitting[0]]
    if stamps.unnamed or (declared_hz and step >= 1):
        return None
    raise InputError(
        f"{name} gives {1 / step:.4g} Hz if it is in s, and an implausible rate in ms, us and ns too "
        f"({RATE_RANGE_HZ[0]:g} to {RATE_RANGE_HZ[1]:g} Hz are read); set units: {{time: ...}} or rate_hz"
    )


def origin_s(first_tick: float, s_per_tick: float) -> float:
    """The first stamp in seconds, which for a date count from 1970."""
    is_in_days = s_per_tick == SECONDS_PER_UNIT["days"]
    epoch = next((day for (low, high), day in _DAY_RANGES.items() if is_in_days and low < first_tick < high), 0)
    return (first_tick - epoch) * s_per_tick


def check_against_clock(stamps: Stamps, rate_hz: float, rates_hz: Sequence[Stated[float]], notes: Notes) -> None:
    """The clock is used if the stated rate is only its nominal one. A user's word settles a title's quarrel with it."""
    if not rates_hz:
        return
    claims = rates_hz[:1] if rates_hz[0].source == LISTING else rates_hz
    claim = min(claims, key=lambda one: abs(rate_hz / one.value - 1))
    said = f"its clock, {stamps.name}, runs at {rate_hz:.4g} Hz, and {claim.source} gives {claim.value:g} Hz"
    difference = abs(rate_hz / claim.value - 1)
    if difference > RATE_TOLERANCE and stamps.unnamed:
        raise InputError(
            f"{said}; set columns: {{time: {stamps.name!r}}} if that is a clock, or columns: {{time: false}}"
        )
    if difference > _MOST_DRIFT and not any(unit.source == FORMAT for unit in stamps.units):
        key = f"rate_hz in {LISTING} to" if claim.source == LISTING else "rate_hz:"
        raise InputError(
            f"{said}; if the clock is right, set {key} {rate_hz:.4g}, and if it is not, set columns: {{time: false}}"
        )
    if difference > 0.002:
        (notes.losses if difference > RATE_TOLERANCE else notes.remarks).append(f"{said}; the clock is used")


def _is_plausible(rate_hz: float, slowest_hz: float = RATE_RANGE_HZ[0]) -> bool:
    return (1 - _MOST_DRIFT) * slowest_hz <= rate_hz <= RATE_RANGE_HZ[1]
