"""What a model of people found, for a reader who is no statistician."""

import pandas as pd

from pdbio._wording import counted, percent
from pdbio.audit._table import Row, with_interval
from pdbio.cohort import INTERVAL_SHARE, Outcome, scoring_of
from pdbio.learning import MAIN, WITHOUT


def findings_of_outcome(
    predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome, is_state: bool
) -> list[str]:
    """A score stands beside its weak side. A state's verdict rests on the score within people, so that comes first."""
    words = {"binary": _of_two_classes, "classes": _of_classes}.get(outcome.kind, _of_numbers)
    found = words(predictions, scores, outcome)
    between, within = (scores.get(f"{outcome.metric}_{part}") for part in ("between", "within"))
    if between and within and not within["no_interval"]:
        found.insert(
            0 if is_state else len(found),
            f"Within each of the {within['n']:.0f} people whose label changes, {scoring_of(outcome).yardstick.name} is "
            f"on average {with_interval(within)}. Between people, it is {with_interval(between)}.",
        )
    return found


def what_sources_add(comparisons: pd.DataFrame, model: str, outcome: Outcome) -> list[str]:
    own = comparisons[(comparisons["model"] == model) & comparisons["protocol"].isin(MAIN)]
    return [
        f"Beside the others, the source {row['other'].partition(WITHOUT)[2]} adds "
        f"{with_interval(row | {'value': row['difference']}, signed=True)} to {scoring_of(outcome).yardstick.name}."
        for row in own[own["other"].str.contains(WITHOUT, regex=False)].to_dict("records")
    ]


def some_of(count: int, total: int, noun: str) -> str:
    whole = counted(total, noun)
    if total == 1:
        return f"the only {noun}" if count else f"0 of {whole}"
    if count in (0, total):
        return f"all {whole}" if count else f"none of the {whole}"
    return f"{count} of the {whole} ({percent(count / total)})"


def _of_two_classes(predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome) -> list[str]:
    is_called = predictions["predicted"] == "case"
    if not scores.keys() >= {"auroc", "recall", "specificity"}:
        units = counted(len(predictions), "record" if outcome.per_record else "person")
        return [f"The model calls {is_called.sum()} of {units} a case."]
    cases, controls = (
        some_of(
            is_called[own := predictions["truth"] == name].sum(),
            own.sum(),
            f"{name} record" if outcome.per_record else name,
        )
        for name in ("case", "control")
    )
    return [
        f"The model finds {cases}, and raises a false alarm for {controls}.",
        f"A case gets a higher score than a control in {percent(scores['auroc']['value'])} of all pairs. This is the "
        f"AUROC, {with_interval(scores['auroc'])}; chance is 0.50.",
    ]


def _of_classes(predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome) -> list[str]:
    if "auroc" not in scores:
        called = ", ".join(f"{count} {name}" for name, count in predictions["predicted"].value_counts().items())
        return [f"The model's calls are {called}."]
    labelled = predictions[predictions["truth"] != ""]
    right = (labelled["predicted"] == labelled["truth"]).groupby(labelled["truth"]).mean()
    worst = f" It does worst on {right.idxmin()}, with {percent(right.min())}." if right.nunique() > 1 else ""
    return [
        f"The model finds {percent(right.mean())} of each class on average.{worst}",
        f"Told from the rest, the {len(right)} classes have a mean AUROC of {with_interval(scores['auroc'])}; chance "
        "is 0.50.",
    ]


def _of_numbers(predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome) -> list[str]:
    people = counted(predictions["subject"].nunique(), "person")
    if "spearman" not in scores:
        low, high = predictions["predicted"].astype(float).quantile([0, 1])
        return [f"In {people}, the model predicts {outcome.column} from {low:.3g} to {high:.3g}."]
    found = [
        f"In {people}, the predicted and the true {outcome.column} have a rank correlation (Spearman's) of "
        f"{with_interval(scores['spearman'])}; chance is 0.",
        f"A prediction is off by {scores['mae']['value']:.3g} on average, and guessing the mean by "
        f"{scores['mae_of_mean']['value']:.3g}.",
    ]
    if "coverage" in scores:
        found.append(
            f"Each prediction's {INTERVAL_SHARE:.0%} interval is about {scores['width']['value']:.3g} wide, and "
            f"{percent(scores['coverage']['value'])} of them hold the truth."
        )
    return found
