"""`pdbio measure FILE`."""

import argparse

from pdbio.measures._definitions import TITLES, value_text
from pdbio.measures._folder import free_folder
from pdbio.measures._interface import measure
from pdbio.motor import is_guessed


def measure_file(options: argparse.Namespace) -> str:
    """Returns what the command prints."""
    units = {"acc": options.acc_unit, "gyr": options.gyr_unit, "time": options.time_unit}
    found = measure(
        options.file,
        site=options.site,
        rate_hz=options.rate_hz,
        units={kind: unit for kind, unit in units.items() if unit},
        columns=options.columns,
        height_m=options.height_m,
        sensor_height_m=options.sensor_height_m,
        task=options.task,
        decimal=options.decimal,
        dates=options.dates,
        timezone=options.timezone,
    )
    folder = options.out or free_folder(found.origin)
    found.save(folder)
    lines = []
    for site, rows in found.summary.query("level == 'person'").groupby("site"):
        lines.append(site)
        for row in rows.itertuples():
            if not row.measure.startswith("bouts_"):
                basis = _time_text(row.based_on_s) + (", height assumed" if is_guessed(row.assumed) else "")
                lines.append(f"  {TITLES[row.measure]:26} {value_text(row.value):>7} {row.unit:10} from {basis}")
    lines += [f"Note: {note}" for note in found.notes]
    return "\n".join([*lines, f"The tables and recording.png are in {folder}. They are no diagnosis."])


def _time_text(time_s: float) -> str:
    return f"{time_s:.0f} s" if time_s < 3600 else f"{time_s / 3600:.1f} h"
