"""What a model of people found, for a reader who is no statistician."""

import pandas as pd

from pdbio._wording import counted
from pdbio.audit._table import Row, with_interval
from pdbio.cohort import INTERVAL_SHARE, Outcome, scoring_of
from pdbio.learning import MAIN, WITHOUT


def findings_of_outcome(predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome) -> list[str]:
    """A score stands beside its weak side."""
    words = {"binary": _of_two_classes, "classes": _of_classes}.get(outcome.kind, _of_numbers)
    found = words(predictions, scores, outcome)
    between, within = (scores.get(f"{outcome.metric}_{part}") for part in ("between", "within"))
    if between and within and not within["no_interval"]:
        found.append(
            f"Between people, {scoring_of(outcome).yardstick.name} is {with_interval(between)}. Within each of the "
            f"{within['n']:.0f} people whose label changes, it is on average {with_interval(within)}."
        )
    return found


def what_sources_add(comparisons: pd.DataFrame, model: str, outcome: Outcome) -> list[str]:
    own = comparisons[(comparisons["model"] == model) & comparisons["protocol"].isin(MAIN)]
    return [
        f"Beside the others, the source {row['other'].partition(WITHOUT)[2]} adds "
        f"{with_interval(row | {'value': row['difference']}, signed=True)} to {scoring_of(outcome).yardstick.name}."
        for row in own[own["other"].str.contains(WITHOUT, regex=False)].to_dict("records")
    ]


def _of_two_classes(predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome) -> list[str]:
    if not scores.keys() >= {"auroc", "recall", "specificity"}:
        units = "records" if outcome.per_record else "people"
        return [f"The model calls {(predictions['predicted'] == 'case').sum()} of {len(predictions)} {units} a case."]
    counts, among = predictions["truth"].value_counts(), "records of " * outcome.per_record
    return [
        f"Among {counts['case']} {among}cases and {counts['control']} {among}controls, a case gets a higher score than "
        f"a control in {scores['auroc']['value']:.0%} of all pairs. This is the AUROC, "
        f"{with_interval(scores['auroc'])}; chance is 0.50.",
        f"The model's own calls find {scores['recall']['value']:.0%} of the cases, and wrongly call "
        f"{1 - scores['specificity']['value']:.0%} of the controls a case.",
    ]


def _of_classes(predictions: pd.DataFrame, scores: dict[str, Row], outcome: Outcome) -> list[str]:
    if "auroc" not in scores:
        called = ", ".join(f"{count} {name}" for name, count in predictions["predicted"].value_counts().items())
        return [f"The model's calls are {called}."]
    labelled = predictions[predictions["truth"] != ""]
    right = (labelled["predicted"] == labelled["truth"]).groupby(labelled["truth"]).mean()
    return [
        f"Told from the rest, the {len(right)} classes have a mean AUROC of {with_interval(scores['auroc'])}; chance "
        "is 0.50.",
        f"The model's own calls find {right.mean():.0%} of each class on average. They do worst on {right.idxmin()}, "
        f"with {right.min():.0%}.",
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
            f"{scores['coverage']['value']:.0%} of them hold the truth."
        )
    return found
