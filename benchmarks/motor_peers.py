"""mobgap and gaitmap on the files of motor_accuracy.py. Their NumPy is older than ours, so use another environment.

python benchmarks/motor_peers.py WORKDIR     # with mobgap, gaitmap and gaitmap_mad installed

Their results go to WORKDIR/peers, in the columns of our tables.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from gaitmap.event_detection import RamppEventDetection
from gaitmap.parameters import SpatialParameterCalculation
from gaitmap.preprocessing.sensor_alignment import align_dataset_to_gravity
from gaitmap.stride_segmentation import BarthDtw
from gaitmap.trajectory_reconstruction import RegionLevelTrajectory, RtsKalman, StrideLevelTrajectory
from gaitmap.utils.coordinate_conversion import convert_to_fbf
from mobgap.data import GaitDatasetFromData
from mobgap.pipeline import MobilisedPipelineHealthy, MobilisedPipelineImpaired

AXES = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
MOBGAP = {"mobgap_healthy": MobilisedPipelineHealthy, "mobgap_impaired": MobilisedPipelineImpaired}


def samples_of(path: Path) -> pd.DataFrame:
    """In m/s2 and deg/s, with lost packets bridged."""
    table = pd.read_csv(path).interpolate(limit_direction="both")
    if "time" in table:
        time_s = np.arange(0, table["time"].iloc[-1], 0.01)
        table = pd.DataFrame({axis: np.interp(time_s, table["time"], table[axis]) for axis in AXES})
    return table[AXES] * ([9.81] * 3 + [1] * 3)


def run_mobgap(pipeline: type, samples: pd.DataFrame, height_m: float, sensor_height_m: float) -> dict:
    person = {"height_m": height_m, "sensor_height_m": sensor_height_m, "cohort": "HA"}
    data = GaitDatasetFromData(
        {"x": {"LowerBack": samples}}, 100, {"x": person}, {"x": {"measurement_condition": "free_living"}}
    )
    done = pipeline().run(data[0])
    bouts, strikes, turns = done.per_wb_parameters_, done.raw_ic_list_, done.raw_turn_list_
    if not len(bouts):
        return {}
    return {
        "bouts": pd.DataFrame(
            {"start_s": bouts["start"] / 100, "end_s": bouts["end"] / 100, "speed_m_s": bouts["walking_speed_mps"]}
        ).assign(cadence_per_min=bouts["cadence_spm"], stride_length_m=bouts["stride_length_m"]),
        "steps": pd.DataFrame({"time_s": strikes["ic"] / 100, "side": strikes["lr_label"]}),
        "turns": pd.DataFrame(
            {"start_s": turns["start"] / 100, "end_s": turns["end"] / 100, "angle_deg": turns["angle_deg"]}
        ),
    }


def run_gaitmap(samples: pd.DataFrame, site: str, rate_hz: float, smoother: bool) -> dict:
    data = align_dataset_to_gravity({site: samples}, rate_hz)
    body = convert_to_fbf(data, **{site.partition("_")[0]: [site]})
    strides = BarthDtw().segment(body, sampling_rate_hz=rate_hz).stride_list_
    events = RamppEventDetection().detect(body, strides, sampling_rate_hz=rate_hz).min_vel_event_list_
    if smoother:
        whole = {site: pd.DataFrame({"start": [0], "end": [len(samples)]}).rename_axis("gs_id")}
        method = RegionLevelTrajectory(ori_method=None, pos_method=None, trajectory_method=RtsKalman())
        path = method.estimate_intersect(data, whole, stride_event_list=events, sampling_rate_hz=rate_hz)
    else:
        path = StrideLevelTrajectory().estimate(data, events, sampling_rate_hz=rate_hz)
    found = SpatialParameterCalculation().calculate(events, path.position_, path.orientation_, sampling_rate_hz=rate_hz)
    lengths_m = found.parameters_[site]["stride_length"]
    return {"steps": pd.DataFrame({"time_s": events[site]["ic"] / rate_hz, "stride_length_m": lengths_m})}


def results_of(data: Path) -> dict[tuple[str, str], list[pd.DataFrame]]:
    tables: dict[tuple[str, str], list[pd.DataFrame]] = {}
    for row in pd.read_csv(data / "recordings.tsv", sep="\t", dtype=str).itertuples():
        samples = samples_of(data / row.path)
        if row.site == "lower_back":
            if data.name == "voisard-gait":  # mobgap needs y to the right and z forward, and here they are reversed
                samples *= [1, -1, -1] * 2
            people = pd.read_csv(data / "participants.tsv", sep="\t", dtype={"subject": str}).set_index("subject")
            person = people.loc[row.subject]
            heights_m = person["height_m"], person.get("sensor_height_m", 0.6 * person["height_m"])
            found = {peer: run_mobgap(pipeline, samples, *heights_m) for peer, pipeline in MOBGAP.items()}
        elif data.name == "gaitmap-gait":
            peers = {"gaitmap": False, "gaitmap_kalman": True}
            found = {peer: run_gaitmap(samples, row.site, 204.8, smoother) for peer, smoother in peers.items()}
        else:
            continue
        for peer, own in found.items():
            for name, table in own.items():
                ids = {"subject": row.subject, "record": row.record, "site": row.site}
                tables.setdefault((peer, name), []).append(table.assign(**ids))
    return tables


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    workdir = Path(sys.argv[1])
    for data_set in ("mobilised", "voisard", "gaitmap"):
        for (peer, name), parts in results_of(workdir / f"data/{data_set}-gait").items():
            (folder := workdir / "peers" / data_set / peer).mkdir(parents=True, exist_ok=True)
            pd.concat(parts).to_csv(folder / f"{name}.tsv", sep="\t", index=False)
