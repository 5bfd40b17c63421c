"""`pdbio measure` loses nothing, and makes up no date."""

from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import pdbio
from pdbio.commands._cli import main
from pdbio.errors import InputError
from support.planted import planted

WALK = planted()[:1200]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, seed=0, **options):
    Path(name).parent.mkdir(exist_ok=True)
    planted(seed=seed)[:1200].to_csv(name, index=False, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_each_file_gets_a_folder_of_its_own_and_the_same_one_again():
    names = ["007/walk.csv", "008/walk.csv", "P1.on.csv", "P1.off.csv"]
    for seed, name in enumerate(names):
        write(name, seed)
    assert [main(["measure", name, "--site", "lower_back"]) for name in [*names, names[1]]] == [0] * 5
    folders = {path.name.removesuffix("_measures") for path in Path().glob("*_measures")}
    assert folders == {"walk", "008_walk", "P1.on", "P1.off"}


def test_neither_the_recording_nor_anothers_results_are_replaced():
    write("own/signals.tsv", sep="\t")
    found, before = pdbio.measure("own/signals.tsv", site="lower_back"), contents("own")
    with pytest.raises(InputError, match="would replace the recording itself"):
        found.save("own")
    assert contents("own") == before
    found.save("out")
    with pytest.raises(InputError, match=r"another recording, .*signals\.tsv"):
        pdbio.measure(planted(seed=1), site="lower_back").save("out")


def test_a_failed_write_leaves_the_earlier_results(monkeypatch):
    pdbio.measure(WALK, site="lower_back").save("out")
    before = contents("out")

    def full_disk(*_, **__):
        raise OSError("No space left on device")

    monkeypatch.setattr(Figure, "savefig", full_disk)
    with pytest.raises(OSError, match="No space"):
        pdbio.measure(WALK, site="left_wrist").save("out")
    assert contents("out") == before


@pytest.mark.parametrize(
    ("start", "dates", "days"),
    [
        ("2024-03-04 10:00", None, set()),
        ("2024-03-04 10:00", "day_first", {"2024-03-04"}),
        ("2024-03-14 10:00", None, {"2024-03-14"}),
        ("2024-03-04 23:59:55", None, {"2024-03-04"}),  # the next day shows the order
    ],
)
def test_a_date_is_named_only_where_its_order_is_known(start, dates, days):
    time = pd.Timestamp(start) + pd.to_timedelta(WALK["time"], "s").dt.round("ms")
    WALK.assign(time=time.dt.strftime("%d/%m/%Y %H:%M:%S.%f")).to_csv("walk.csv", index=False)
    found = pdbio.measure("walk.csv", site="lower_back", dates=dates)
    assert set(found.summary["day"]) - {"", "2024-03-05"} == days
    assert any("set dates to day_first" in note for note in found.notes) == (not days)
