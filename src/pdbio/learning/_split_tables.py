"""Steps: the tables of who takes part."""

from pathlib import Path

import pandas as pd

from pdbio._progress import log
from pdbio._seeds import derive_seed
from pdbio.cohort import MIN_PEOPLE, MIN_PEOPLE_PER_CLASS, Inventory, load_inventories, person_key
from pdbio.errors import InputError
from pdbio.learning._duplicates import COPY, find_links, first_twins, linked_groups
from pdbio.learning._items import load_items
from pdbio.learning._protocols import BY_SITE, BY_SOURCE
from pdbio.learning._splits import deal, deal_newcomers, load_splits
from pdbio.storage import read_tsv, write_tsv


def list_exclusions(inventories: list[Path], exclusions: Path) -> None:
    rows = sorted(set(load_inventories(inventories).exclusions))
    write_tsv(exclusions, pd.DataFrame(rows, columns=["subject", "item", "reason"]))


def split_people(
    inventories: list[Path],
    source: str,
    classes: list[str],
    folds: int | None,
    seed: int,
    splits: Path,
    duplicates: Path,
    saved: dict[str, int] | None = None,
    relatives: list[tuple[str, str]] | None = None,
) -> None:
    """Give each usable person a fold. Fold 0 is never tested; without `folds` nothing is trained, and everyone gets it.

    `classes` must each occur in enough people. `source` names the data in errors. `relatives`, and people who share a
    recording or are near copies, share a fold. If that leaves too few to train, they do not, and the verdict calls the
    scores invalid. People keep their `saved` folds.
    """
    found = load_inventories(inventories)
    subjects = sorted(found.classes)
    if not subjects:
        raise InputError(f"{source}: nothing is usable{_first_loss(found)}")
    table = pd.DataFrame({"subject": subjects, "fold": 0})
    pairs = find_links(found, relatives or [])
    group = linked_groups(subjects, pairs)
    groups_of_class = [
        {at for at, one in zip(group, subjects, strict=True) if name in found.classes[one]} for name in classes
    ]
    together = len(set(group)) >= MIN_PEOPLE and all(len(own) >= MIN_PEOPLE_PER_CLASS for own in groups_of_class)
    if copies := int((pairs["link"] == COPY).sum()):
        log.warning("%d recording(s) lie under two people; see duplicates.tsv", copies)
    if folds is not None:
        _check_trainable(found, source, classes)
        tested = ~table["subject"].isin(found.untested)
        if not tested.any():
            raise InputError(f"{source}: nobody is left to test; see the cohort's rules")
        table["group"] = group if together else table.index
        heads = table[tested].drop_duplicates("group")
        strata, seed = _strata(table[tested], found).loc[heads["group"]].tolist(), derive_seed(seed, "folds")
        if saved:
            kept = _saved_groups(table[tested], saved, folds)
            dealt = deal_newcomers(strata, [kept.get(one) for one in heads["group"]], folds, seed)
        else:
            dealt = deal(strata, folds, seed)
        table["fold"] = table.pop("group").map(dict(zip(heads["group"], dealt, strict=True))).fillna(0).astype(int)
    write_tsv(
        duplicates, pairs.drop(columns="link").assign(kept_together=together or folds is None, link=pairs["link"])
    )
    write_tsv(splits, table)


def split_again(
    first: Path,
    duplicates: Path,
    protocol: str,
    folds: int,
    centres: list[str],
    data_sets: list[str],
    seed: int,
    splits: Path,
    records: Path | None = None,
) -> None:
    """Other folds for those whom the `first` split tests: one for each of the `centres` or `data_sets`, or dealt anew.

    The ids of all but the first data set start with its name.
    """
    fold = pd.Series(load_splits(first))
    twins = first_twins(read_tsv(duplicates))
    group = pd.Series([twins.get(one, one) for one in fold.index], fold.index)[fold > 0]
    heads = pd.DataFrame(index=group.drop_duplicates().index)
    if records:
        heads = heads.join(load_items(records).table.groupby("subject")[["truth", "source"]].first())
    if protocol == BY_SOURCE:
        dealt = pd.Index([f"{name}." for name in data_sets[1:]]).get_indexer(heads.index.map(_prefix)) + 2
    elif protocol == BY_SITE:
        dealt = pd.Index(centres).get_indexer(heads["source"]) + 1
    else:
        dealt = deal(heads["truth"].to_numpy(), folds, derive_seed(seed, "folds", protocol))
    new = group.map(dict(zip(group[heads.index], dealt, strict=True))).reindex(fold.index, fill_value=0)
    write_tsv(splits, pd.DataFrame({"subject": new.index, "fold": new.to_numpy()}))


def _strata(people: pd.DataFrame, found: Inventory) -> pd.Series:
    """By group, the classes of its members."""
    classes: dict[int, set[str]] = {}
    for subject, group in zip(people["subject"], people["group"], strict=True):
        classes.setdefault(group, set()).update(found.classes[subject])
    return pd.Series({group: " ".join(sorted(names)) for group, names in classes.items()})


def _prefix(subject: str) -> str:
    return "".join(subject.partition(".")[:2])


def _saved_groups(people: pd.DataFrame, saved: dict[str, int], folds: int) -> dict[int, int]:
    """The saved fold of each group that has one."""
    saved = {person_key(subject): fold for subject, fold in saved.items()}
    known = people[people["subject"].map(person_key).isin(saved)]
    if not len(known):
        raise InputError(f"splits: names none of the study's people, such as {people['subject'].iloc[0]}")
    kept: dict[int, int] = {}
    for subject, group in zip(known["subject"], known["group"], strict=True):
        if (fold := saved[person_key(subject)]) > folds:
            raise InputError(f"splits: {subject} has fold {fold}, and the study has only {folds} folds")
        if kept.setdefault(group, fold) != fold:
            log.warning("%s leaves their saved fold, to join a relative or a copy; see duplicates.tsv", subject)
    return kept


def _check_trainable(found: Inventory, source: str, classes: list[str]) -> None:
    if len(found.classes) < MIN_PEOPLE:
        raise InputError(
            f"{source}: too few people; {len(found.classes)} usable, and splitting by person needs {MIN_PEOPLE}"
            + _first_loss(found)
        )
    for name in classes:
        count = sum(name in present for present in found.classes.values())
        if count == 0:
            cause = next((f" ({reason})" for *_, reason in found.exclusions if f"class {name}," in reason), "")
            raise InputError(
                f"{source}: the labels hold one class only; nobody has class {name}{cause or _first_loss(found)}"
            )
        if count < MIN_PEOPLE_PER_CLASS:
            raise InputError(
                f"{source}: too few people with class {name}; {count}, and splitting by person needs "
                f"{MIN_PEOPLE_PER_CLASS}{_first_loss(found)}"
            )


def _first_loss(found: Inventory) -> str:
    """Why the first lost person was lost, which is often why all were."""
    reasons = [reason for subject, _, reason in found.exclusions if subject not in found.classes]
    # An unwanted site is listed too, but is rarely the cause.
    reasons.sort(key=lambda reason: "not among the study's sites" in reason)
    return f" ({reasons[0]})" if reasons else ""
