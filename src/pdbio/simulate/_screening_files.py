"""Step: a simulated screening cohort, written as each format's real files are."""

from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from pdbio._arrays import FloatArray
from pdbio._seeds import derive_seed
from pdbio.screening import SERIES_OF_FORMAT
from pdbio.simulate._marker import start_simulated_folder
from pdbio.simulate._screening import Motion, Person, simulate_person, simulate_stand, simulate_stroll

_RATE_HZ = 100
_UP = np.array([0, 0, 1.0])
_PHONES = ("iPhone 6", "iPhone 5s (GSM)")
_MEDICATION = (
    "Immediately before Parkinson medication",
    "Another time",
    "Just after Parkinson medication (at your best)",
)
_NO_MEDICATION = "I don't take Parkinson medications"
_FIRST_DAY = datetime(2015, 3, 9, tzinfo=UTC)


def write_screening_cohort(
    format_name: str,
    people: int,
    seconds: float,
    seed: list[int | str],
    folder: Path,
    records: int = 2,
    effect: float = 1,
) -> None:
    """Every second person is a case, with shorter, more uneven steps and a tremor, all in proportion to `effect`."""
    start_simulated_folder(folder)
    writer = _Mpower(folder) if format_name == "mpower" else _Table(folder)
    listed = []
    for number in range(1, people + 1):
        random = np.random.default_rng(derive_seed(*seed, number))
        is_case, subject = number % 2 == 0, f"P{number:03}"
        severity = is_case * random.uniform(0.5, 1.5)
        person = simulate_person(random, effect * severity)
        age, sex = int(random.integers(45, 85)), str(random.choice(["Male", "Female"]))
        listed.append(
            writer.person(subject, is_case, age, sex) | {"updrs": round(25 * severity + random.uniform(0, 4))}
        )
        for visit in range(records):
            time_s = np.arange(round(seconds * _RATE_HZ)) / _RATE_HZ
            medication = _MEDICATION[visit % len(_MEDICATION)] if is_case else _NO_MEDICATION
            writer.record(subject, f"{subject}-{visit + 1}", person, time_s, medication, random)
    writer.finish(pd.DataFrame(listed))


class _Table:
    """Sensors are turned at random, read +1 g upward, and have no quaternion."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._rows: list[dict[str, str]] = []

    def person(self, subject: str, is_case: bool, age: int, sex: str) -> dict[str, Any]:
        return {"subject": subject, "label": "case" if is_case else "control", "age": age, "sex": sex}

    def record(
        self,
        subject: str,
        record: str,
        person: Person,
        time_s: FloatArray,
        medication: str,
        random: np.random.Generator,
    ) -> None:
        for segment, site in SERIES_OF_FORMAT["table"]:
            if segment == "walk":
                motion = simulate_stroll(random, person, time_s, random.uniform(0, 2 * np.pi))
            else:
                motion = simulate_stand(random, person, time_s, 1 if ("left" in site) == (person.side > 0) else 0.2)
            turn = Rotation.random(rng=random)
            values = np.column_stack([time_s, turn.apply(motion.acc_g + _UP), turn.apply(motion.gyr_rad_s)])
            header = "\t".join(["time", *(f"acc_{axis}" for axis in "xyz"), *(f"gyr_{axis} (rad/s)" for axis in "xyz")])
            name = f"{record}_{segment}_{site}.tsv"
            np.savetxt(self._folder / name, values, fmt="%.5f", delimiter="\t", header=header, comments="")
            self._rows.append({"subject": subject, "record": record, "segment": segment, "site": site, "path": name})

    def finish(self, people: pd.DataFrame) -> None:
        people.to_csv(self._folder / "participants.tsv", sep="\t", index=False)
        pd.DataFrame(self._rows).to_csv(self._folder / "recordings.tsv", sep="\t", index=False)


class _Mpower:
    """Synapse's cache tree. As in the study, some records lack their return leg."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._handles = folder, count(2_300_001)
        self._rows: list[dict[str, Any]] = []

    def person(self, subject: str, is_case: bool, age: int, sex: str) -> dict[str, Any]:
        return {"healthCode": subject, "age": age, "gender": sex, "professional-diagnosis": str(is_case).lower()}

    def record(
        self,
        subject: str,
        record: str,
        person: Person,
        time_s: FloatArray,
        medication: str,
        random: np.random.Generator,
    ) -> None:
        start = _FIRST_DAY + timedelta(hours=len(self._rows))
        row = {"recordId": record, "healthCode": subject, "createdOn": int(1000 * start.timestamp())}
        row["phoneInfo"] = _PHONES[int(person.tremor_hz > 5)]
        heading_rad, pocket = random.uniform(0, 2 * np.pi), Rotation.random(rng=random)
        for turns, (segment, _) in enumerate(SERIES_OF_FORMAT["mpower"][: 2 if len(self._rows) % 7 == 6 else 3]):
            if segment == "rest":
                motion = simulate_stand(random, person, time_s)
            else:
                motion = simulate_stroll(random, person, time_s, heading_rad + turns * np.pi / 2)
                row |= self._store(f"pedometer_walking_{segment}", _pedometer(person, start, time_s[-1]))
            row |= self._store(f"deviceMotion_walking_{segment}", device_motion(motion, time_s, pocket))
        self._rows.append(row | {"medTimepoint": medication})

    def finish(self, people: pd.DataFrame) -> None:
        people.to_csv(self._folder / "demographics.csv", index=False)
        pd.DataFrame(self._rows, dtype=object).to_csv(self._folder / "walking_activity.csv", index=False)

    def _store(self, column: str, content: list[dict[str, Any]]) -> dict[str, int]:
        handle = next(self._handles)
        (place := self._folder / "files" / str(handle % 1000) / str(handle)).mkdir(parents=True)
        (place / f"{column}.json.items-simulated.tmp").write_bytes(msgspec.json.encode(content))
        return {f"{column}.json.items": handle}


def device_motion(motion: Motion, time_s: FloatArray, pocket: Rotation) -> list[dict[str, Any]]:
    """As an iPhone reports it: in the phone's frame, and with the sign of acceleration turned round."""
    swung_rad = np.cumsum(motion.gyr_rad_s - motion.gyr_rad_s.mean(axis=0), axis=0) * (time_s[1] - time_s[0])
    attitude = Rotation.from_rotvec(swung_rad) * pocket
    vectors = {"userAcceleration": -motion.acc_g, "rotationRate": motion.gyr_rad_s, "gravity": -_UP}
    columns = {name: attitude.apply(vector, inverse=True) for name, vector in vectors.items()}
    columns["attitude"] = attitude.as_quat()
    rows = zip((8000 + time_s).tolist(), *(values.round(6).tolist() for values in columns.values()), strict=True)
    return [
        {
            "timestamp": stamp,
            **{name: dict(zip("xyzw", one, strict=False)) for name, one in zip(columns, row, strict=True)},
        }
        for stamp, *row in rows
    ]


def _pedometer(person: Person, start: datetime, duration_s: float) -> list[dict[str, Any]]:
    steps = round(person.step_hz * duration_s)
    dates = {"startDate": start, "endDate": start + timedelta(seconds=round(duration_s))}
    entry = {name: date.strftime("%Y-%m-%dT%H:%M:%S%z") for name, date in dates.items()}
    return [entry | {"numberOfSteps": steps, "distance": round(steps * person.step_length_m, 2)}]
