"""How networks learnt, and how their scores depend on pooling and on the number of training people."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdbio.cohort import Outcome, scoring_of
from pdbio.learning import MAIN, Model
from pdbio.metrics import auroc
from pdbio.report import Drawn, add_legend, colour, marker

_MOST_CURVES = 6


def pooling_rows(record_scores: pd.DataFrame) -> list[dict[str, str]]:
    rows = []
    for model, own in record_scores[record_scores["truth"] != ""].groupby("model", sort=False):
        segments = dict(list(own.groupby("segment", sort=False)))
        for segment, part in (segments | ({"(all, averaged)": own} if len(segments) > 1 else {})).items():
            records = part.groupby(["subject", "truth", "record"])["p_case"].mean()
            people = records.groupby(["subject", "truth"])
            ways = {"By record": records, "By a person's mean": people.mean(), "By a person's maximum": people.max()}
            if part["truth"].nunique() == 2:
                scores = {
                    way: auroc(one.index.get_level_values("truth") == "case", one.to_numpy())
                    for way, one in ways.items()
                }
                rows.append({"Model": model, "Segment": segment} | {way: f"{one:.3f}" for way, one in scores.items()})
    return rows


def loss_curves(networks: Mapping[str, Model]) -> Drawn:
    shown = {name: one.values for name, one in networks.items() if one.values.get("training_losses")}
    shown = dict(list(shown.items())[:_MOST_CURVES])
    if not shown:
        return
    rows, columns = -(-len(shown) // 3), min(len(shown), 3)
    figure = Figure(figsize=(2 + 2.5 * columns, 0.4 + 2.5 * rows))
    for at, (name, own) in enumerate(shown.items(), start=1):
        axes = figure.add_subplot(rows, columns, at, title=name[:30], xlabel="Epoch")
        costs, kept = own["validation_costs"], int(np.argmin(own["validation_costs"]))
        for number, (label, values) in enumerate(
            (("Training loss", own["training_losses"]), ("Validation cost", costs))
        ):
            axes.plot(np.arange(len(values)) + 1, values, color=colour(number), label=label)
        axes.plot(kept + 1, costs[kept], "kx", label="Kept")
        axes.locator_params(axis="x", integer=True)
    add_legend(figure, 3)
    yield figure, "losses", "One network of each model in the first fold. The cost is that which stops its training."


def learning_curves(predictions: pd.DataFrame, curves: Mapping[str, Mapping[str, float]], outcome: Outcome) -> Drawn:
    scores = predictions[predictions["protocol"].isin(MAIN) & (predictions["truth"] != "")]
    if not curves or scores["truth"].nunique() < 2:
        return
    axes = (figure := Figure(figsize=(6.5, 3.4))).subplots()
    for number, (model, shares) in enumerate(curves.items()):
        own = {share: scores[scores["model"] == name] for name, share in shares.items()}
        points = sorted(
            (100 * share, scoring_of(outcome).headline(scoring_of(outcome).contrasts(one)))
            for share, one in own.items()
        )
        axes.plot(*zip(*points, strict=True), color=colour(number), marker=marker(number), label=model)
    axes.set(xlabel="Share of the training people (%)", ylabel=scoring_of(outcome).yardstick.name, xlim=(0, 103))
    axes.legend()
    yield figure, "learning_curve", "The same test people throughout. A smaller share lies within the larger ones."
