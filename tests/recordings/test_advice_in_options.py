import re

import pytest

from pdbio.commands._cli import main
from support.data import sensor_table

TABLE = sensor_table().filter(regex="time|acc")
BARE = (TABLE - TABLE.mean()).assign(time=TABLE["time"]).rename(columns=lambda name: name.removeprefix("acc_"))


@pytest.mark.parametrize(
    ("table", "words", "advice"),
    [
        (TABLE, [], "say with --site where"),
        (TABLE.drop(columns="time"), ["--site", "wrist"], "give --rate-hz"),
        (TABLE.set_axis(list("abcd"), axis=1), ["--site", "wrist"], '--columns "{time: 0'),
        (BARE, ["--site", "wrist"], "set --acc-unit g or --acc-unit m/s2"),
        (TABLE, ["--site", "wrist", "--rate-hz", "200"], "--rate-hz gives 200 Hz"),
        (TABLE, ["--site", "wrist", "--height-m", "170"], "--height-m is"),
        (TABLE, ["--site", "wrist", "--sensor-height-m", "170"], "--sensor-height-m is"),
        (TABLE, ["--site", "wrist", "--columns", "{acc: [7, 8, 9]}"], "--columns.acc asks"),
    ],
)
def test_measure_advises_only_options_that_it_has(table, words, advice, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["measure", "--help"])
    options = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    table.to_csv(tmp_path / "a.csv", index=False)
    assert main(["measure", str(tmp_path / "a.csv"), *words]) == 1
    said = capsys.readouterr().err
    assert advice in said
    assert set(re.findall(r"--[a-z-]+", said)) <= options
    assert not re.search(r"\b(units: |columns: |rate_hz|height_m|the study)", said)
