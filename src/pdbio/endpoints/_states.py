"""The contrast of two states within people, such as ON against OFF."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.endpoints._intervals import Withheld, need_people, standardised, t_estimate, varies
from pdbio.endpoints._regression import regress
from pdbio.endpoints._relatives import design_effect
from pdbio.endpoints._trial import FIRST_STATE, SECOND_STATE, Records, Row, first_rows, means_of, numbered

LEAST_OF_AN_ORDER = 3


@dataclass(frozen=True)
class Pairs:
    """A value for each person. `order` is 1 if the first state came first, -1 if last, and 0 if that is not known."""

    person: IntArray
    first: FloatArray
    second: FloatArray
    order: FloatArray

    @property
    def has_both_orders(self) -> bool:
        return int(min(np.sum(self.order > 0), np.sum(self.order < 0))) >= LEAST_OF_AN_ORDER


def pairs_of(records: Records, values: FloatArray) -> Pairs:
    """States are paired on one device, and at one time in those who were seen in both at one time."""
    kept = np.isfinite(values) & (records.state <= SECOND_STATE)
    records, values = records.take(kept), values[kept]
    if not len(values):
        return Pairs(records.person, values, values, values)
    is_second = records.state == SECOND_STATE
    visit = numbered(records.person, records.device, records.time)
    has_both = (means_of(visit, is_second) % 1 > 0)[visit]
    is_matched = np.isin(records.person, records.person[has_both])
    cell = numbered(records.person, records.device, np.where(is_matched, records.time, 0))
    kept = (means_of(cell, is_second) % 1 > 0)[cell]
    if not kept.any():
        return Pairs(records.person[kept], values[kept], values[kept], values[kept])
    records, values, cell = records.take(kept), values[kept], numbered(cell[kept])

    def by_state(numbers: FloatArray) -> FloatArray:
        return means_of(2 * cell + records.state, numbers).reshape(-1, 2).T

    by_time, by_order = (
        np.sign(np.round(np.nan_to_num(np.diff(by_state(one), axis=0)[0]), 9)) for one in (records.time, records.order)
    )
    owners, owner = np.unique(records.person[first_rows(cell)], return_inverse=True)
    first, second = (means_of(owner, by_state(values)[state]) for state in (FIRST_STATE, SECOND_STATE))
    return Pairs(owners, first, second, means_of(owner, np.where(by_time != 0, by_time, by_order)))


def contrast(records: Records, values: FloatArray) -> Row:
    """The second state less the first. With both orders it is the analysis of a crossover, and else a paired t."""
    pairs = pairs_of(records, values)
    differences = pairs.second - pairs.first
    need_people(len(differences), "in both states, on one device")
    terms = np.column_stack([np.ones(len(differences)), pairs.order][: 1 + pairs.has_both_orders])
    fit = regress(differences, terms)
    if not varies(fit.residuals, np.abs(pairs.first).max()):
        raise Withheld("the difference between the states is the same in everyone, so it has no error to test against")
    family = records.families_of(pairs.person)
    relatives = [design_effect(family, weights * fit.residuals, weights) for weights in fit.weights]
    found = relatives[0].widened(t_estimate(fit.coefficients[0], fit.errors[0], fit.degrees_of_freedom, fit.residuals))
    of_order = fit.weights[0] @ fit.weights[0] - 1 / len(differences)
    row = found.as_row("difference") | {"p_value": found.p_value, "people": len(differences)}
    effect = standardised(found.value / fit.residual_sd, fit.residuals, fit.degrees_of_freedom, of_order)
    row |= relatives[0].widened(effect).as_row("effect_size", "effect")
    if pairs.has_both_orders:
        return row | {"order_effect": fit.coefficients[1], "order_p_value": relatives[1].raised(fit.p_values[1])}
    return row | {"withheld": f"order_effect: it needs {LEAST_OF_AN_ORDER} people in each order of the states"}
