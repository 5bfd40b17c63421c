"""What the converters share: the command line, reading with clear errors, and writing pdbio's format `table`."""

import argparse
import json
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ACC, GYR = ["acc_x", "acc_y", "acc_z"], ["gyr_x", "gyr_y", "gyr_z"]
M_S2_PER_G = 9.80665
Row = dict[str, Any]


class DownloadError(Exception):
    """The download is not as its authors published it. The message starts with the file."""


def main(convert: Callable[..., None], about: str | None, **switches: str) -> None:
    """Call `convert(download, out, **switches)`. OUT is written whole, or not at all."""
    parser = argparse.ArgumentParser(description=about, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("download", type=Path, metavar="DOWNLOAD", help="the folder of the unpacked download")
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write, which must be new or empty")
    for name, meaning in switches.items():
        parser.add_argument(f"--{name.replace('_', '-')}", action="store_true", help=meaning)
    chosen = vars(parser.parse_args())
    download, out = chosen.pop("download"), chosen.pop("out")
    if not download.is_dir():
        sys.exit(f"{download}: is no folder; unpack the download, and name its folder")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        sys.exit(f"{out}: is already there; name a new or empty folder")
    try:
        out.resolve().parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.resolve().parent) as scratch:
            (written := Path(scratch, "out")).mkdir()
            convert(download, written, **chosen)
            written.replace(out.resolve())
    except (DownloadError, OSError) as error:
        sys.exit(str(error))
    print(f"wrote {out}")


def find_all(download: Path, pattern: str) -> list[Path]:
    """At any depth, in the order of their names. Two of one name would be written over each other."""
    found: dict[str, Path] = {}
    for path in sorted(download.rglob(pattern)):
        if not path.name.startswith(".") and found.setdefault(path.name, path) != path:
            raise DownloadError(f"{path}: is also at {found[path.name]}; keep one copy in {download}")
    if not found:
        raise DownloadError(f"{download}: holds no {pattern}; are its zips unpacked?")
    return [found[name] for name in sorted(found)]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Whatever is wrong with the file's content is reported under its name."""
    if not path.is_file():
        raise DownloadError(f"{path}: no such file")
    try:
        yield
    except KeyError as error:
        raise DownloadError(f"{path}: not as published; it lacks or does not know {error}") from error
    except (ValueError, TypeError, zipfile.BadZipFile) as error:
        raise DownloadError(f"{path}: not as published ({error})") from error


def read_json(path: Path) -> Row:
    return dict(json.loads(path.read_text(encoding="utf-8-sig")))


def numbers(table: pd.DataFrame, columns: Sequence[str | int]) -> np.ndarray:
    """Call it while `reading`."""
    if missing := [name for name in columns if name not in table]:
        raise ValueError(f"it has no column {missing[0]}")
    if table.empty:
        raise ValueError("it has no rows")
    return table[list(columns)].to_numpy(float)


def motion(acc_g: np.ndarray, gyr_deg_s: np.ndarray) -> pd.DataFrame:
    """Rounded as the copies behind the manual's figures are."""
    return pd.DataFrame(np.hstack([acc_g.round(3), gyr_deg_s.round(1)]), columns=ACC + GYR)


def write_signal(out: Path, signal: pd.DataFrame, subject: str, record: str, segment: str, site: str) -> Row:
    """Returns the file's row of recordings.tsv."""
    path = f"signals/{subject}/{record}_{segment}_{site}.csv"
    (out / path).parent.mkdir(parents=True, exist_ok=True)
    signal.to_csv(out / path, index=False)
    return {"subject": subject, "record": record, "segment": segment, "site": site, "path": path}


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    pd.DataFrame(rows).to_csv(path, sep="\t" if path.suffix == ".tsv" else ",", index=False)
