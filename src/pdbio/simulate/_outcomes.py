"""Simulated tables with each kind of outcome, for measuring the errors of the whole audit."""

from typing import Any

import numpy as np
import pandas as pd

# What the features follow besides the disease, by the kinds of outcome that it can give.
OF_PEOPLE = ("nothing", "age", "site", "years of disease", "identity")
OF_VISITS = ("nothing", "order", "length", "identity")
CAUSES = {
    "classes": ("nothing", "age", "site"),
    "ordinal": ("nothing", "age", "site"),
    "continuous": OF_PEOPLE,
    "state": OF_VISITS,
}
_FEATURES, _TELLING, _CONFOUNDING = 12, 3, 1.2


def outcome_table(kind: str, cause: str, effect: float, people: int, seed: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    """And the arguments of `pdbio.evaluate`. `effect` is how far the telling features follow the outcome itself.

    A `state` is ON or OFF, at two visits of each person. With `identity`, people have four visits, and their features
    know them; a state then also goes with the person.
    """
    random = np.random.default_rng([seed, people])
    visits = 4 if cause == "identity" else 2 if kind == "state" else 1
    person = np.arange(people).repeat(visits)
    age, site, years, level = (
        random.normal(size=people),
        random.integers(3, size=people),
        *random.normal(size=(2, people)),
    )
    visit, length = np.tile(np.arange(visits), people), random.normal(size=len(person))
    table = pd.DataFrame({"subject": random.permutation(people)[person], "visit": visit + 1})
    table = table.assign(age=(65 + 8 * age).round()[person], site=np.array(list("abc"))[site][person])
    table = table.assign(trial_length_s=(30 + 4 * length).round(1))
    if kind == "continuous":
        table["disease_years"] = np.exp(1.6 + 0.5 * years).round(1)[person]
    of_person = {"age": age, "site": 1.2 * (site - 1), "years of disease": years}.get(cause, np.zeros(people))
    nuisance = {"order": 2.0 * visit - 1, "length": length}.get(cause, of_person[person])
    if kind == "state":
        lean = _CONFOUNDING * nuisance + random.normal(size=len(person))
        is_off = (
            lean + 1.5 * level[person] > 0 if cause == "identity" else lean == lean.reshape(-1, 2).max(axis=1)[person]
        )
        truth, nuisance = 2.0 * is_off - 1, level[person] * 2 if cause == "identity" else nuisance
        table["outcome"], options = np.where(is_off, "off", "on"), {"case": "off", "control": "on"}
    else:
        lean = _CONFOUNDING * nuisance + level[person] + random.normal(0, 0.2, len(person)) * (visits > 1)
        truth = (lean - lean.mean()) / lean.std()
        third = np.digitize(truth, [-0.45, 0.45])
        labels = {"classes": np.array(["pd", "msa", "psp"])[third], "ordinal": np.digitize(truth, [-1, 0, 0.8, 1.6])}
        table["outcome"], options = labels.get(kind, (30 + 10 * truth).round()), {"kind": kind}
    x = random.normal(size=(people, _FEATURES))[person] * (visits > 1) * (3 if cause == "identity" else 1)
    x += random.normal(size=x.shape)
    x[:, :_TELLING] += (effect * truth)[:, None]
    x[:, -_TELLING:] += 1.5 * nuisance[:, None]
    return table.join(pd.DataFrame(x.round(4)).add_prefix("x")), {"label": "outcome", **options}
