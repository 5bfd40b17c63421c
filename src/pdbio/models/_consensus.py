"""What the training people's walks have in common: per group to measure distances from, per device to fill gaps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pdbio.learning import Items

_FREQUENCIES = (".gait.step_frequency_hz", ".gait.stride_frequency_hz")
_MIN_PEOPLE_PER_DEVICE = 10


def common_devices(people: pd.DataFrame, groups: int) -> list[str]:
    """Those that are groups of their own. All others share the last group."""
    counts = people["device"][people["device"] != ""].value_counts().sort_index()
    return list(counts.sort_values(ascending=False, kind="stable").index[: groups - 1])


def fit_consensus(people: Items, records: Items, settings: Mapping[str, Any], classes: list[str]) -> dict[str, Any]:
    """Medians. A device with too few people has none, and its gaps get everyone's."""
    names = [name for name in people.feature_names if name.split(".")[2:3] in (["gait"], ["states"])]
    table = pd.DataFrame(people.features(names), columns=names, dtype=float)
    frequencies = [name for name in names if name.endswith(_FREQUENCIES)]
    consensus = {
        "devices": {
            device: own.median().dropna().to_dict()
            for device, own in table.groupby(people.table["device"].to_numpy())
            if len(own) >= _MIN_PEOPLE_PER_DEVICE
        },
    }
    if settings.get("group_by") == "medication":
        return consensus | _by_medication(records, frequencies, settings)
    by_class = {name: table[frequencies][people.truth == label] for label, name in enumerate(classes)}
    return consensus | {"classes": {name: own.median().dropna().to_dict() for name, own in by_class.items()}}


def _by_medication(records: Items, names: list[str], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's four labels, over all devices and within each group of devices. A person counts once per label."""
    table = records.table
    devices = common_devices(table.drop_duplicates("subject"), settings["device_groups"])
    device = table["device"].where(table["device"].isin(devices), "")
    walks = pd.DataFrame(records.features(names), columns=names, dtype=float)[table["medication"] != ""]

    def medians(own: pd.DataFrame, least_people: int) -> dict[str, dict[str, float]]:
        people = own.groupby([table["medication"], table["subject"]]).median()
        labels = people.groupby(level=0)
        return {label: one.median().dropna().to_dict() for label, one in labels if len(one) >= least_people}

    by_device = {
        one: medians(walks[device[walks.index] == one], settings["min_group_people"]) for one in [*devices, ""]
    }
    return {"classes": medians(walks, 1), "classes_by_device": by_device}


def with_consensus(people: Items, consensus: Mapping[str, Any]) -> Items:
    """Fill missing walks, and add each frequency's distance from every group's on the person's kind of device.

    Departure: the paper filled a gap from the most probable label's group. Here only the device chooses.
    """
    x = people.arrays["x"].copy()
    for device, medians in consensus["devices"].items():
        block = np.ix_(people.table["device"] == device, pd.Index(people.feature_names).get_indexer(list(medians)))
        x[block] = np.where(np.isnan(x[block]), list(medians.values()), x[block])
    by_device = consensus.get("classes_by_device", {"": {}})
    own = [by_device.get(device, by_device[""]) for device in people.table["device"]]
    distances = {
        f"{name}_from_{label}": np.abs(
            x[:, people.feature_names.index(name)]
            - np.array([one.get(label, {}).get(name, median) for one in own], x.dtype)
        )
        for label, medians in consensus["classes"].items()
        for name, median in medians.items()
    }
    return Items(people.table, {"x": np.column_stack([x, *distances.values()])}, [*people.feature_names, *distances])
