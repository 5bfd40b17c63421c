"""Step: the figures and the sections of a freezing study's page."""

from pathlib import Path

import pandas as pd

from pdbio.audit import is_far_off
from pdbio.freezing._agreement import episode_lengths, time_frozen, within_people
from pdbio.freezing._lengths import LENGTHS
from pdbio.learning import MAIN
from pdbio.report import PERSON, Dots, Drawn, Section, curves, gather_parts, save_contents, saving_in
from pdbio.storage import read_tsv

_WINDOW_METRICS = {
    "auroc": "AUROC",
    "auroc_within_person": "AUROC within a person",
    "average_precision": "Average precision",
    "recall": "Recall",
    "specificity": "Specificity",
    "precision": "Precision",
    "f1": "F1",
    "mcc": "MCC",
    "calibration_error": "Calibration error",
}
_CLINICAL_METRICS = {
    "episodes_caught": "Share of episodes caught",
    "false_alarms_per_hour": "False alarms per hour",
    "alarms_true": "Share of alarms true",
    "false_time_share": "Other time called frozen",
    "icc_percent_frozen": "ICC of time frozen",
    "percent_frozen_error": "Mean error (points)",
}
_CUE_METRICS = {
    "latency_median_s": "Median latency (s)",
    "warned_before_onset": "Warned before onset",
    "cue_already_on": "Cue already on",
    "cue_share_outside_freezes": "Cue on outside freezes",
}
_THREE_CLASS_METRICS = {
    "accuracy_3class": "Accuracy",
    "balanced_accuracy_3class": "Balanced accuracy",
    "f1_3class": "Weighted F1",
    "mcc_3class": "MCC",
    "auroc_pre": "AUROC of pre against none",
}


def draw_freezing(
    drawn: list[Path],
    predictions: Path,
    episodes: Path,
    people: Path,
    labelled: Path,
    first_model: str,
    simulated: bool,
    figures: Path,
) -> None:
    """`drawn` are the folders of the recordings' pictures."""
    saved = saving_in(figures, simulated)
    windows = read_tsv(predictions)
    models = sorted(windows["model"].unique(), key=lambda name: name != first_model)
    windows = windows.sort_values("model", key=lambda names: names.map(models.index), kind="stable")
    # What a clinician reads comes from models that never saw the person.
    honest, found, persons, catches = (
        one[one["protocol"].isin(MAIN)] for one in (windows, *map(read_tsv, (episodes, people, labelled)))
    )
    ranking = saved(_curves(windows), within_people(honest, models))
    agreement = saved(time_frozen(persons, models[:1], "time_frozen"))
    if len(models) > 1:
        agreement += saved(time_frozen(persons, models, "time_frozen_of_all_models"))
    lengths = saved(episode_lengths(found, catches, models))
    sections = [
        Section(
            "Freeze against the rest",
            "Pooled over all scored time of every person. That rewards knowing who freezes much, so the mean of "
            "people's own AUROCs stands beside it.",
            _WINDOW_METRICS,
            ranking,
        ),
        Section(
            "People",
            "By the first model; people.tsv has every model's. Open a person to see their signals, the score, its "
            "threshold and the episodes. A score needs signal around it, so each recording's ends, and the time beside "
            "a gap, are not scored.",
            pictures=gather_parts(drawn, figures)["timeline"],
            rows=_people_rows(persons, models),
            dots=Dots("Labelled time frozen", "Time frozen", diagonal=True)
            if persons["labelled_s"].notna().any()
            else Dots("Minutes scored", "Time frozen"),
            for_print=True,
        ),
        Section(
            "Episodes and time frozen",
            "An alarm catches at most one episode, and only if the two share a quarter of the time that they cover "
            "together. Every other alarm is false. The ICC is that of absolute agreement "
            "between each person's detected and labelled percent of time frozen.",
            _CLINICAL_METRICS,
            agreement,
            leads=True,
        ),
        Section(
            "Episodes by length",
            "With labels, the table has the share of the labelled episodes of each length that were caught.",
            {f"episodes_caught_{name}": title for name, title in LENGTHS.items()},
            lengths,
        ),
        Section(
            "Cueing",
            "The causal model uses past samples only. Latency runs from a labelled onset to the cue, and is negative "
            "for a warning. Shares are of labelled episodes, and the last of the time without a freeze.",
            _CUE_METRICS,
        ),
        Section("None, pre and freeze", "All three classes, as Mostafa's thesis scores them.", _THREE_CLASS_METRICS),
    ]
    save_contents(figures, sections)


def _curves(windows: pd.DataFrame) -> Drawn:
    for protocol, rows in windows[windows["truth"] != ""].groupby("protocol"):
        if (rows["truth"] == "freeze").nunique() == 2:
            yield curves(rows, "freeze"), f"curves_{protocol}", f"Protocol {protocol}. Grey lines are chance."


def _people_rows(persons: pd.DataFrame, models: list[str]) -> list[dict[str, str]]:
    rows = []
    for person in persons[persons["model"].isin(models[:1])].itertuples():
        row = {
            PERSON: person.subject,
            "Model": person.model,
            "Minutes scored": f"{person.scored_s / 60:.1f}",
            "Not scored (s)": f"{person.unscored_s:.1f}",
            "Time frozen": f"{person.percent_frozen:.1f}%",
            "Episodes": f"{person.episodes:.0f}",
        }
        if persons["labelled_s"].notna().any():
            labelled = {
                "Labelled time frozen": f"{person.labelled_percent_frozen:.1f}%",
                "Off by (points)": f"{abs(person.percent_frozen - person.labelled_percent_frozen):.1f}",
                "Caught": f"{person.episodes_caught:.0f} of {person.labelled_episodes:.0f}",
                "False alarms": f"{person.false_alarms:.0f}",
            }
            row |= labelled if person.labelled_s > 0 else dict.fromkeys(labelled, "")
        is_off = is_far_off(person.percent_frozen, person.labelled_percent_frozen)
        rows.append(row | {"Warning": "check the signals" if is_off else ""})
    return rows
