"""Metrics in which each person carries a weight, so that a bootstrap over people is a change of weights."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pdbio._arrays import FloatArray
from pdbio.metrics._intervals import Scale


@dataclass(frozen=True)
class Statistic:
    """From a weight per person to values by name. A value that is undefined for those people is NaN.

    Each of `sides` says how much each person gives to one thing that the values need, such as their frozen windows.
    `own_sides` are for a metric that needs other things. A metric without a scale is a share.
    """

    values: Callable[[FloatArray], dict[str, float]]
    sides: Sequence[FloatArray] = ()
    own_sides: Mapping[str, Sequence[FloatArray]] = field(default_factory=dict)
    scales: Mapping[str, Scale] = field(default_factory=dict)

    def __call__(self, weights: FloatArray) -> dict[str, float]:
        return self.values(weights)


def mean_of(statistics: Sequence[Statistic]) -> Statistic:
    """Of the same metrics on the same people."""

    def values(weights: FloatArray) -> dict[str, float]:
        each = [one(weights) for one in statistics]
        return {metric: sum(one[metric] for one in each) / len(each) for metric in each[0]}

    return replace(statistics[0], values=values) if len(statistics) > 1 else statistics[0]


def difference_of(one: Statistic, other: Statistic, metric: str, name: str) -> Statistic:
    sides = one.own_sides.get(metric, one.sides)
    return Statistic(
        lambda weights: {name: one(weights)[metric] - other(weights)[metric]}, sides, scales={name: "difference"}
    )


def renamed(statistic: Statistic, names: Mapping[str, str]) -> Statistic:
    """Some of its metrics, under new names."""

    def values(weights: FloatArray) -> dict[str, float]:
        return {names[metric]: value for metric, value in statistic(weights).items() if metric in names}

    own_sides = {names[metric]: sides for metric, sides in statistic.own_sides.items() if metric in names}
    scales = {names[metric]: scale for metric, scale in statistic.scales.items() if metric in names}
    return Statistic(values, statistic.sides, own_sides, scales)


def ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator > 0 else float("nan")
