"""Simulated data says so itself."""

from pathlib import Path

from pdbio.formats import SIMULATED_MARKER


def start_simulated_folder(folder: Path) -> None:
    folder.mkdir(parents=True)
    (folder / SIMULATED_MARKER).write_text("This data is simulated. No score on it is evidence about the disease.\n")
