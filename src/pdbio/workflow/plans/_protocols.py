"""What a study may ask for beyond one split by person: repeats, left-out sites or data sets, and `adjust`."""

from collections import Counter
from collections.abc import Iterable, Sequence

from pdbio.cohort import MIN_PEOPLE_PER_CLASS, UNLABELLED, Outcome
from pdbio.errors import InputError
from pdbio.learning import BY_SITE, BY_SOURCE, REPEAT
from pdbio.workflow.configuration import Settings


def check_further(settings: Settings, trains: bool, scores_people: bool) -> None:
    asked = {"adjust": settings.get("adjust"), "repeats": settings.get("repeats", 1) > 1}
    asked[f"protocols: {BY_SITE}"] = BY_SITE in settings["protocols"]
    for key in filter(asked.get, asked):
        if not scores_people:
            raise InputError(f"{key}: is only for screening and imaging")
        if not trains and "model_from" in settings:
            raise InputError(f"{key}: needs training, and a study with model_from trains nothing")
    if BY_SOURCE in settings["protocols"]:
        if settings["analysis"] != "freezing":
            raise InputError(f"protocols: {BY_SOURCE} is only for freezing; screening and imaging have {BY_SITE}")
        if "model_from" in settings:
            raise InputError(f"protocols: {BY_SOURCE} needs training, and a study with model_from trains nothing")
        if not settings.get("more_data"):
            raise InputError(f"protocols: {BY_SOURCE} leaves out one data set at a time, so it needs more_data")
    if asked["repeats"] and "tested_folds" in settings:
        raise InputError("repeats: each would test other people, so it cannot be combined with tested_folds")


def aim_of(settings: Settings) -> Settings:
    return {key: settings[key] for key in ("specificity", "prevalence") if key in settings}


def check_aim(settings: Settings, outcome: Outcome) -> None:
    for key in aim_of(settings) if outcome.kind != "binary" else ():
        raise InputError(f"{key}: needs cases and controls, and the label is of kind {outcome.kind}")


def check_adjustment(method: str | None, outcome: Outcome) -> None:
    if method in ("reweight", "match") and not outcome.is_case_control:
        raise InputError(f"adjust: {method} needs people who are cases or controls; give method: residualise")


def centres_to_leave_out(classes_at_centres: Iterable[tuple[str, int]], outcome: Outcome) -> list[str]:
    """From each person's site and class. Someone without a site is always trained on."""
    counts = Counter((centre, truth) for centre, truth in classes_at_centres if truth != UNLABELLED)
    centres = sorted({centre for centre, _ in counts} - {""})
    if len(centres) < 2:
        raise InputError(f"protocols: {BY_SITE} needs two or more sites in the column site of the table of people")
    for centre in centres:
        for truth, name in reversed(list(enumerate([] if outcome.per_record else outcome.classes))):
            others = sum(count for (own, label), count in counts.items() if own != centre and label == truth)
            if others < MIN_PEOPLE_PER_CLASS:
                raise InputError(f"protocols: {BY_SITE} leaves {others} {name}s to train on without {centre}")
    return centres


def further_folds(repeats: int, folds: int, centres: list[str], data_sets: Sequence[str] = ()) -> dict[str, int]:
    """How many folds each further protocol has."""
    repeated = {f"{REPEAT}{number}": folds for number in range(2, repeats + 1)}
    return repeated | {BY_SITE: len(centres), BY_SOURCE: len(data_sets)}
