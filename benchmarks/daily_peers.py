"""Other libraries on the files of daily_life.py. Each needs an environment of its own.

python benchmarks/daily_peers.py WORKDIR skdh        # rising from a chair in HAPT, by scikit-digital-health
python benchmarks/daily_peers.py WORKDIR paradigma   # tremor in PADS, and in the healthy wrists of dsads

Their results go to WORKDIR/peers, in the columns of our tables.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import resample_poly


def listed(folder: Path) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    for row in pd.read_csv(folder / "recordings.tsv", sep="\t", dtype=str).to_dict("records"):
        yield {key: row[key] for key in ("subject", "record", "segment", "site")}, pd.read_csv(folder / row["path"])


def rises_by_skdh(data: Path, needs_stillness: bool) -> Iterator[pd.DataFrame]:
    from skdh.sit2stand import Sit2Stand

    start_s = 1_700_000_000
    for keys, table in listed(data / "hapt"):
        time_s, acc_g = start_s + np.arange(len(table)) / 50, table.filter(like="acc").to_numpy().copy()
        found = Sit2Stand(stillness_constraint=needs_stillness).predict(time=time_s, accel=acc_g)
        spans = {"start_s": np.array(found["STS Start"]) - start_s, "end_s": np.array(found["STS End"]) - start_s}
        yield pd.DataFrame(spans).assign(kind="sit_to_stand", **keys)


def tremor_by_paradigma(folder: Path, to_deg_s: float, upsampling: int) -> Iterator[pd.DataFrame]:
    import paradigma
    from paradigma.config import TremorConfig
    from paradigma.pipelines.tremor_pipeline import detect_tremor, extract_tremor_features

    model = Path(paradigma.__file__).with_name("assets") / "tremor_detection_clf_package.pkl"
    features = []
    for keys, table in listed(folder):
        if keys["site"].endswith("wrist") and "time" not in table:
            gyr_deg_s = resample_poly(to_deg_s * table.filter(like="gyr").to_numpy(), upsampling, 1)
            samples = pd.DataFrame(gyr_deg_s, columns=[f"gyroscope_{axis}" for axis in "xyz"])
            samples["time"] = np.arange(len(samples)) / 100
            features.append(extract_tremor_features(samples, TremorConfig(step="features")).assign(**keys))
    windows = detect_tremor(pd.concat(features, ignore_index=True), TremorConfig(step="classification"), model)
    yield windows.groupby(list(keys))["pred_tremor_checked"].mean().rename("tremor_share").reset_index()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    workdir = Path(sys.argv[1])
    data = workdir / "data"
    runs = {
        "skdh": {
            "hapt/skdh_at_home/transitions": rises_by_skdh(data, True),
            "hapt/skdh_in_a_clinic/transitions": rises_by_skdh(data, False),
        },
        "paradigma": {
            "wrists/paradigma/tremor": tremor_by_paradigma(data / "pads", 180 / np.pi, 1),
            "dsads/paradigma/tremor": tremor_by_paradigma(data / "dsads", 1, 4),
        },
    }
    for name, parts in runs[sys.argv[2]].items():
        (path := workdir / "peers" / f"{name}.tsv").parent.mkdir(parents=True, exist_ok=True)
        pd.concat(parts).to_csv(path, sep="\t", index=False)
