"""Step: the figures and the section of a study's searches."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pdbio.report._contents import Section, save_contents
from pdbio.report._figures import colour, marker, save_figure
from pdbio.storage import read_tsv

_OUTCOMES = ("finished", "pruned", "diverged")


def draw_searches(trials: Path, importances: Path, simulated: bool, figures: Path) -> None:
    figures.mkdir()
    table, shares = read_tsv(trials), read_tsv(importances)
    pictures = [
        save_figure(
            _history_and_importances(own, shares[shares["model"] == model]),
            figures / f"search_{model}.png",
            f"{model}. Left: each trial's cost on held-aside training people, with each fold's best so far as a line. "
            "Right: how much each setting sets the best trials apart, as the mean over folds.",
            simulated,
        )
        for model, own in table.groupby("model", sort=False)
    ]
    text = (
        "Each fold has its own search, on its training people. Trial 1 has the model's own settings. Epochs saved "
        "supposes that a pruned trial would have run as long as the mean finished one. With few trials, importances "
        "are rough."
    )
    rows = [_summary(own) for _, own in table.groupby(["model", "protocol", "fold"], sort=False)]
    save_contents(figures, [Section("Search", text, pictures=pictures, rows=rows)])


def share_of_epochs_saved(trials: pd.DataFrame) -> float:
    finished, pruned = (trials["epochs"][trials["outcome"] == outcome] for outcome in _OUTCOMES[:2])
    saved = (finished.mean() - pruned).clip(lower=0).sum()
    return float(saved / max(saved + trials["epochs"].sum(), 1))


def _summary(trials: pd.DataFrame) -> dict[str, str]:
    best = trials[trials["chosen"] == 1].iloc[0]
    settings = best.iloc[trials.columns.get_loc("validation_cost") + 1 :].dropna()
    changes = [
        f"{key} {value:.3g}" if isinstance(value, float) else f"{key} {value}" for key, value in settings.items()
    ]
    return {
        **{key.capitalize(): str(best[key]) for key in ("model", "protocol", "fold")},
        **{outcome.capitalize(): str((trials["outcome"] == outcome).sum()) for outcome in _OUTCOMES},
        "Epochs saved": f"{share_of_epochs_saved(trials):.0%}",
        "Chosen": f"Trial {best['trial']}: {', '.join(changes) or 'unchanged'}",
    }


def _history_and_importances(trials: pd.DataFrame, shares: pd.DataFrame) -> Figure:
    means = shares.groupby("setting")["importance"].mean().sort_values()
    figure = Figure(figsize=(9.5, max(3.4, 0.8 + 0.18 * len(means))))
    history, bars = figure.subplots(1, 2, width_ratios=(3, 2))
    above_all = 1.05 * trials["validation_cost"].max()
    for number, outcome in enumerate(_OUTCOMES):
        own = trials[trials["outcome"] == outcome]
        cost = own["validation_cost"].fillna(above_all)
        history.scatter(own["trial"], cost, 14, color=colour(number), marker=marker(number), label=outcome)
    for _, own in trials.groupby(["protocol", "fold"]):
        history.step(
            own["trial"], own["validation_cost"].cummin().ffill(), "0.4", where="post", linewidth=0.8, zorder=0
        )
    history.set(xlabel="Trial", ylabel="Validation cost (lower is better)", ylim=(0, None))
    history.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside upper left", ncols=len(_OUTCOMES))
    if len(means):
        bars.barh(means.index, means, color=colour(0))
        bars.set(xlabel="Importance", ymargin=0.01)
    else:
        bars.set_axis_off()
        bars.text(0.5, 0.5, "Too few different trials for importances", ha="center")
    return figure
