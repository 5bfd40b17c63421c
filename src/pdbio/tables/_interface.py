"""`pdbio.evaluate` and `pdbio.audit_scores`."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio.audit import Verdict
from pdbio.cohort import CohortSettings, Outcome, OutcomeKind
from pdbio.errors import InputError
from pdbio.learning import BY_PERSON, CROSS_VALIDATION_WIDENING, Bootstrap, unit_table
from pdbio.models import named
from pdbio.tables._in_process import InProcess, Learners
from pdbio.tables._plan import KINDS
from pdbio.tables._reading import FeatureTable, table_of
from pdbio.wide import IGNORED, Columns, Given, Reading, listed
from pdbio.workflow.configuration import settings_of_call
from pdbio.workflow.plans import (
    ESTIMATOR_KIND,
    centres_to_leave_out,
    check_adjustment,
    check_aim,
    further_folds,
    notation_of,
)

_Names = str | Sequence[str]


@dataclass(frozen=True)
class Evaluation:
    """`verdict` is the first model's, with its `kind`, `text` and `warnings`; `verdicts` has every model's.

    The tables are the result files of the same names.
    """

    verdict: Verdict
    verdicts: dict[str, Verdict] = field(repr=False)
    metrics: pd.DataFrame = field(repr=False)
    comparisons: pd.DataFrame = field(repr=False)
    audit: pd.DataFrame = field(repr=False)
    predictions: pd.DataFrame = field(repr=False)
    columns: pd.DataFrame = field(repr=False)
    exclusions: pd.DataFrame = field(repr=False)


def evaluate(
    data: Any,
    estimator: Any = "recommended",
    *,
    label: Any = "label",
    subject: Any = None,
    case: Any = None,
    control: Any = None,
    kind: OutcomeKind | None = None,
    values: Any = None,
    features: _Names = (),
    ignore: _Names = (),
    trusted: _Names = (),
    confounds: Any = (),
    group: Any = None,
    adjust: Mapping[str, Any] | None = None,
    folds: int = 5,
    repeats: int = 1,
    by_site: bool = False,
    specificity: float | None = None,
    prevalence: float | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    missing: Any = None,
    bootstrap_resamples: int = 1000,
    seed: int = 1,
) -> Evaluation:
    """Cross-validate a model by person on a table of features, and audit its scores.

    `data` is a path, a data frame or an array, with a row per record. `label` and `subject` are columns' names, or
    their values. `confounds` are names, or a dictionary or data frame of values. `estimator` is a scikit-learn
    classifier or regressor, its class's full name, "recommended", "forest", or a dictionary of several by name. `kind`
    is "binary", "classes", "ordinal" or "continuous", and `values` are the classes, or the levels in their order. The
    other arguments are the keys of a study in the format `features`.
    """
    keys: dict[str, Any] = {
        "folds": folds,
        "repeats": repeats,
        "adjust": adjust,
        "specificity": specificity,
        "prevalence": prevalence,
    }
    keys |= {"decimal": decimal, "dates": dates, "missing": missing}
    settings = _settings(keys | {"bootstrap_resamples": bootstrap_resamples, "seed": seed})
    by, method = settings.get("adjust", {}).get("by", []), settings.get("adjust", {}).get("method", "reweight")
    given = Given(data, subject, notation_of(settings))
    own_label, others = given.label(label, case, control, kind, values), given.columns("confounds", confounds)
    cohort = CohortSettings(own_label, True, [*others, *by], given.group(group), notation=notation_of(settings))
    columns = Columns(given.table.key, None, listed(features), listed(ignore), listed(trusted))
    table = table_of(given.table, Reading(given.table.name, columns, cohort))
    people, outcome = unit_table(table.rows.table), table.outcome or own_label
    check_adjustment(method if by else None, outcome)
    centres = centres_to_leave_out(zip(people["source"], people["truth"], strict=True), outcome) if by_site else []
    count = min(settings["folds"], len(people))
    with ExitStack() as stack:
        learners = _learners(estimator, settings, outcome, stack)
        study = _study(stack, table, given.table.name, settings, CROSS_VALIDATION_WIDENING)
        counts = {BY_PERSON: count} | further_folds(settings["repeats"], count, centres)
        study.cross_validate(learners, counts, centres, by, method)
        choices = [1] + [len(learners)] * (len(learners) - 1)
        return _results(study, study.judge(list(learners), others, choices))


def audit_scores(
    data: Any,
    score: Any = "score",
    *,
    label: Any = "label",
    subject: Any = None,
    case: Any = None,
    control: Any = None,
    kind: OutcomeKind | None = None,
    values: Any = None,
    confounds: Any = (),
    group: Any = None,
    models_tried: int = 1,
    cross_validated: bool = True,
    specificity: float | None = None,
    prevalence: float | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    missing: Any = None,
    bootstrap_resamples: int = 1000,
    seed: int = 1,
) -> Evaluation:
    """Audit scores that were made elsewhere. A higher score speaks for a case, or is a predicted grade.

    A person's scores are averaged, unless their label varies. `score` is a column's name, or a list of them for several
    models. For `kind="classes"` it is a list with a column for each class, or else they are named `p_<class>`.
    `models_tried` is how many models were compared on these people to pick these. Set `cross_validated` to False if
    none of these people trained any of them. The other arguments are those of `evaluate`.
    """
    keys = {
        "specificity": specificity,
        "prevalence": prevalence,
        "decimal": decimal,
        "dates": dates,
        "missing": missing,
    }
    settings = _settings(keys | {"bootstrap_resamples": bootstrap_resamples, "seed": seed})
    given = Given(data, subject, notation_of(settings))
    own_label, others = given.label(label, case, control, kind, values), given.columns("confounds", confounds)
    own_label = own_label.with_classes(given.table.text(own_label.column))
    score = _of_each_class(score, own_label, given) if own_label.kind == "classes" else score
    are_names = all(isinstance(one, str) for one in listed(score))
    models = given.columns("score", score) if are_names else [given.column("score", score)]
    if "model" in given.table.columns and len(set(given.table.text("model"))) > 1:
        raise InputError(
            f"{given.table.name}: has rows of several models; give each model's scores a column of its own"
        )
    cohort = CohortSettings(own_label, True, others, given.group(group), notation=notation_of(settings))
    columns = Columns(given.table.key, features=models, trusted=models)
    table = table_of(given.table, Reading(given.table.name, columns, cohort))
    if words := [name for name in models if name not in table.rows.feature_names]:
        raise InputError(f"score: {words[0]} holds no numbers")
    are_probabilities = bool(0 <= np.nanmin(table.rows.arrays["x"]) <= np.nanmax(table.rows.arrays["x"]) <= 1)
    with ExitStack() as stack:
        study = _study(stack, table, given.table.name, settings, CROSS_VALIDATION_WIDENING if cross_validated else 1)
        of_model = {"score": models} if own_label.kind == "classes" else {name: [name] for name in models}
        study.adopt(table.rows, of_model, are_probabilities)
        models = list(of_model)
        choices = [models_tried] + [max(models_tried, len(models))] * (len(models) - 1)
        verdicts = study.judge(models, others, choices, are_probabilities=are_probabilities)
        notes = ["How the scores were made was not checked. They must come from models that never saw these people."]
        if unused := list(table.columns["column"][table.columns["role"] == IGNORED]):
            notes.append(f"Not checked, unless named in confounds: the columns {', '.join(unused[:10])}.")
        return _results(study, {name: replace(one, warnings=[*one.warnings, *notes]) for name, one in verdicts.items()})


def _settings(keys: dict[str, Any]) -> dict[str, Any]:
    return settings_of_call({"analysis": "screening", "format": "features"} | keys)


def _study(stack: ExitStack, table: FeatureTable, source: str, settings: dict[str, Any], widening: float) -> InProcess:
    bootstrap = Bootstrap(settings["bootstrap_resamples"], settings["seed"], widening)
    assert table.outcome is not None
    check_aim(settings, table.outcome)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    return InProcess(folder, table, table.outcome, source, settings, bootstrap)


def _learners(estimator: Any, settings: dict[str, Any], outcome: Outcome, stack: ExitStack) -> Learners:
    usual_name = estimator.rpartition(".")[2] if isinstance(estimator, str) else type(estimator).__name__
    learners: Learners = {}
    for name, one in (estimator if isinstance(estimator, Mapping) else {usual_name: estimator}).items():
        if isinstance(one, str) and one in ("recommended", "forest"):
            if one == "forest" and outcome.kind != "binary":
                raise InputError("estimator: forest is binary by design; use recommended or one of scikit-learn")
            learners[str(name)] = KINDS[one].learner, settings[one]
        else:
            own = {"estimator": one if isinstance(one, str) else stack.enter_context(named(one))}
            learners[str(name)] = ESTIMATOR_KIND.learner, {"own": own, "per_person": True}
    return learners


def _of_each_class(score: Any, outcome: Outcome, given: Given) -> list[str]:
    if isinstance(score, str):
        return [given.column("score", f"p_{name}") for name in outcome.classes]
    if isinstance(score, np.ndarray) and score.ndim == 2:
        score = {f"p_{number}": own for number, own in enumerate(score.T)}
    if len(names := given.columns("score", score)) != len(outcome.classes):
        raise InputError(f"score: needs a column for each of {', '.join(outcome.classes)}, in that order")
    return names


def _results(study: InProcess, verdicts: dict[str, Verdict]) -> Evaluation:
    tables = {
        name: study.result(name) for name in ("metrics", "comparisons", "audit", "predictions", "columns", "exclusions")
    }
    if study.outcome.is_graded:
        tables["predictions"] = tables["predictions"].astype({"truth": float, "predicted": float})
    return Evaluation(next(iter(verdicts.values())), verdicts, **tables)
