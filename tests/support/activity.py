"""Activity data, read as the workflow reads it."""

from pdbio.activity._windows import cut_windows, gather_windows
from pdbio.cohort._inventory import load_inventories
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.learning._items import load_items
from pdbio.recordings._reading import Reading
from pdbio.workflow.configuration._config import resolve
from support.workflow import ROOT


def read_windows(folder, data, format_name, sites=("waist",), lent_model=None):
    """The windows, and everything that was left out."""
    reading = Reading(data, ReadOptions(label_words=("activity",)), 0.1, needs_labels=lent_model is None)
    cut_windows(
        f"pdbio.formats.sensors._{format_name}",
        None,
        reading,
        list(sites),
        folder / "shard",
        folder / "read",
        folder / "found",
    )
    gather_windows([folder / "shard"], "data", folder / "windows", folder / "gathered", lent_model)
    return load_items(folder / "windows"), load_inventories([folder / "read", folder / "gathered"]).exclusions


def activity_settings(preset="quick", **changes):
    study = {"analysis": "activity", "format": "uci_har", "preset": preset} | changes
    return resolve({"studies": {"s": study}}, ROOT / "config").studies["s"]
