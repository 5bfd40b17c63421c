"""`pdbio measure FILE`."""

import argparse

from pdbio.measures._folder import free_folder
from pdbio.measures._interface import measure
from pdbio.measures._summary import MEASURES, value_text


def measure_file(options: argparse.Namespace) -> int:
    units = {"acc": options.acc_unit, "gyr": options.gyr_unit, "time": options.time_unit}
    found = measure(
        options.file,
        site=options.site,
        rate_hz=options.rate_hz,
        units={kind: unit for kind, unit in units.items() if unit},
        height_m=options.height_m,
        sensor_height_m=options.sensor_height_m,
        task=options.task,
        decimal=options.decimal,
        dates=options.dates,
    )
    folder = options.out or free_folder(found.origin)
    found.save(folder)
    for site, rows in found.summary.query("level == 'person'").groupby("site"):
        print(site)
        for row in rows.itertuples():
            value = value_text(row.value)
            print(f"  {MEASURES[row.measure].title:26} {value:>7} {row.unit:10} from {row.based_on_s:.0f} s")
    for note in found.notes:
        print(f"Note: {note}")
    print(f"The tables and recording.png are in {folder}. They are no diagnosis.")
    return 0
