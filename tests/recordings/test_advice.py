"""What a refusal advises can be done where it was met, and `pdbio check` fails while a sensor would be lost."""

import numpy as np
import pandas as pd
import pytest
import yaml

import pdbio
from pdbio.commands._cli import main
from pdbio.errors import InputError
from pdbio.recordings._advice import in_options
from support.devices import embrace_plus
from support.pads import write_pads
from support.planted import ACC, GYR, UNIX_S, planted, write
from support.reading import read_study

BOTH = planted(gyroscope=True)
IN_DEGREES = BOTH.assign(**np.degrees(BOTH[GYR]))


@pytest.mark.parametrize(
    ("table", "arguments", "option"),
    [
        (BOTH[ACC], {}, "give --rate-hz,"),
        (BOTH, {"rate_hz": 50}, 'set --rate-hz 100, and if it is not, set --columns "{time: false}"'),
        (BOTH[["time", *GYR]], {}, "set --gyr-unit rad/s or --gyr-unit deg/s"),
        (BOTH, {"units": {"acc": "mg"}}, "set --acc-unit g"),
        (BOTH, {"units": {"time": "ms"}}, "set --time-unit s"),
        (BOTH.set_axis(list("abcdefh"), axis=1), {}, '--columns "{time: 0, acc: [1, 2, 3]}"'),
    ],
)
def test_advice_names_an_argument_or_an_option(table, arguments, option):
    with pytest.raises(InputError) as refusal:
        pdbio.read(table, **arguments)
    assert "recordings.tsv" not in str(refusal.value)
    assert option in in_options(str(refusal.value))


def test_one_of_two_sensors_is_chosen_by_its_name():
    table = pd.concat([BOTH.assign(sensor_id="A", acc_x=0.3), BOTH.assign(sensor_id="B")])
    with pytest.raises(InputError, match=r"columns: \{sensor_name: A\}"):
        pdbio.read(table, site="wrist")
    np.testing.assert_allclose(pdbio.read(table, site="wrist", columns={"sensor_name": "B"})[ACC], BOTH[ACC], atol=1e-6)


@pytest.mark.parametrize("data", [IN_DEGREES, IN_DEGREES[ACC + GYR].to_numpy()])
def test_the_gyroscope_can_be_left_out(data):
    assert list(pdbio.read(data, rate_hz=100, columns={"gyr": False})) == ["site", "time_s", *ACC]


@pytest.mark.parametrize(
    "columns", ["acc", {"acc": "x"}, {"gyr": None}, {"acc": [1, 2]}, {"time": [0]}, {"gyro": False}]
)
def test_columns_of_a_wrong_form_are_refused(columns):
    with pytest.raises(InputError, match=r"^columns"):
        pdbio.read(BOTH, columns=columns)


def test_the_gyroscope_can_be_left_out_of_a_file_without_columns(tmp_path):
    (tmp_path / "a.avro").write_bytes(embrace_plus(IN_DEGREES[ACC], IN_DEGREES[GYR], UNIX_S, rate_hz=100))
    assert list(pdbio.read(tmp_path / "a.avro", columns={"gyr": False})) == ["site", "time_s", *ACC]
    write_pads(tmp_path / "pads", ["Parkinson's", "Healthy"])
    read = read_study(tmp_path / "pads", "screening", format="pads", columns={"gyr": False})
    assert set(read.signals["sensors"]) == {"acc"}


def check(tmp_path, tables, **settings):
    files = ({"content": table, "subject": f"p{at}", "site": "wrist"} for at, table in enumerate(tables))
    study = {"analysis": "measures", "format": "table", "path": str(write(tmp_path / "data", *files))} | settings
    (tmp_path / "a.yaml").write_text(yaml.safe_dump({"studies": {"s": study}}))
    return main(["check", str(tmp_path / "a.yaml"), "-d", str(tmp_path)])


def test_check_fails_while_a_sensor_would_be_dropped(tmp_path, capsys):
    assert check(tmp_path, [IN_DEGREES] * 2) == 1
    assert "PROBLEM: the gyroscope of the site wrist is left out of 2 of 2 files" in capsys.readouterr().out
    assert check(tmp_path, [BOTH.assign(gyr_x=0, gyr_y=0, gyr_z=0)]) == 1
    assert check(tmp_path, [IN_DEGREES] * 2, units={"gyr": "deg/s"}) == 0
    assert check(tmp_path, [IN_DEGREES] * 2, columns={"gyr": False}) == 0


def test_check_bears_one_broken_file(tmp_path):
    assert check(tmp_path, [BOTH, BOTH.assign(gyr_x=0, gyr_y=0, gyr_z=0), b"broken"]) == 0
