"""Stanford's walks (O'Day et al. 2022) in the format `table`. See docs/data_sets.md.

python benchmarks/convert/stanford.py DOWNLOAD WORKDIR/data/stanford-fog-6

DOWNLOAD is a checkout of github.com/stanfordnmbl/imu-fog-detection. A walk is a workbook at 128 Hz, in m/s2 and rad/s.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from _converting import ACC, M_S2_PER_G, find_all, main, motion, numbers, reading, write_rows, write_signal

FOLDER = "imus6_subjects7"
# The walks behind the manual's figures: person, visit, walklr and trial.
USED = """
    3 12.1 0 1, 3 12.1 0 3, 3 12.1 1 2,
    5 27.1 1 1, 5 6 0 1, 5 6 0 3, 5 6 1 2, 5 6 1 4,
    6 19 1 1, 6 27 1 1, 6 33 0 2, 6 33 1 1, 6 50 0 1, 6 6 0 1, 6 6 0 3, 6 6 1 2, 6 6 1 4,
    7 0 1 2
"""
WALKS = ["pt{}_visit_{}_tbc_walklr_{}_trial_{}".format(*one.split()) for one in USED.split(",")]
# The left foot is left out, because in most of those walks its columns repeat the left ankle's.
SITES = {
    "left_ankle": "ankle_l",
    "right_ankle": "ankle_r",
    "right_foot": "foot_r",
    "lumbar": "lumbar",
    "chest": "chest",
}
TWO_SITES = {"ankle": "ankle_r", "trunk": "lumbar"}


def sensor(walk: pd.DataFrame, site: str, kind: str) -> np.ndarray:
    """Of columns such as imu_ankle_r_ax."""
    endings = [f"{site}_{kind}{axis}" for axis in "xyz"]
    return numbers(walk, [next((name for name in walk if str(name).endswith(one)), one) for one in endings])


def signals(walk: pd.DataFrame, two_sites: bool) -> dict[str, pd.DataFrame]:
    label = pd.array(numbers(walk, ["freeze_label"])[:, 0], "Int64")
    if two_sites:
        clock = pd.DataFrame(numbers(walk, ["time"]), columns=["time"])
        found = {site: clock.join(pd.DataFrame(sensor(walk, one, "a"), columns=ACC)) for site, one in TWO_SITES.items()}
    else:
        found = {
            site: motion(sensor(walk, one, "a") / M_S2_PER_G, np.degrees(sensor(walk, one, "g")))
            for site, one in SITES.items()
        }
    return {site: signal.assign(label=label) for site, signal in found.items()}


def convert(download: Path, out: Path, all_walks: bool, two_sites: bool) -> None:
    paths = find_all(download, "pt*.xlsx" if download.resolve().name == FOLDER else f"{FOLDER}/pt*.xlsx")
    recordings = []
    for path in paths if all_walks else [paths[0].with_name(f"{name}.xlsx") for name in WALKS]:
        with reading(path):
            found = signals(pd.read_excel(path, engine="openpyxl"), two_sites)
        subject = path.stem.partition("_")[0]
        recordings += [write_signal(out, signal, subject, path.stem, "walk", site) for site, signal in found.items()]
    write_rows(out / "recordings.tsv", recordings)


if __name__ == "__main__":
    main(
        convert,
        __doc__,
        all_walks="take every walk, and not only the 18 behind the manual's figures",
        two_sites="write only the accelerometers of the right ankle and the lower back, in m/s2: data/stanford-fog",
    )
