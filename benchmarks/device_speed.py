"""CPU time and memory of reading a simulated week at 100 Hz from each device's own file, up to clean stretches.

python benchmarks/device_speed.py SCRATCH [--days 7]
"""

import argparse
import multiprocessing
import resource
import struct
import time
import zipfile
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from pdbio.formats.text import Notation
from pdbio.measures._one_recording import opened
from pdbio.recordings import GivenRecording

RATE_HZ, HOUR_S = 100, 3600
START = datetime(2024, 3, 4, tzinfo=UTC)


def hours(count: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each one's start in seconds, and its counts of 256 to a g: rests in changing postures, and a walk."""
    random, time_s = np.random.default_rng(0), np.arange(HOUR_S * RATE_HZ) / RATE_HZ
    for hour in range(count):
        postures = random.normal(size=(6, 3))
        acc_g = np.repeat(postures / np.linalg.norm(postures, axis=1, keepdims=True), len(time_s) // 6, axis=0)
        acc_g *= 1 + (0.3 * np.sin(2 * np.pi * 1.8 * time_s) * (time_s < 600))[:, None]
        yield hour * HOUR_S, np.round(256 * acc_g + random.normal(0, 1.5, acc_g.shape)).astype(int)


def twelve_bits(counts: np.ndarray) -> np.ndarray:
    first, second = (counts.reshape(-1, 2) & 0xFFF).T
    return np.column_stack([first >> 4, (first & 15) << 4 | second >> 8, second & 255]).astype(np.uint8)


def write_axivity(path: Path, count: int) -> None:
    with path.open("wb") as file:
        file.write(b"MD\xfc\x03".ljust(1024, b"\0"))
        for start_s, counts in hours(count):
            packed = ((counts & 1023) << np.array([0, 10, 20])).sum(axis=1).astype("<u4").reshape(-1, 120)
            for at, samples in enumerate(packed):
                second, late = divmod(120 * at, RATE_HZ)
                date = START + timedelta(seconds=start_s + second)
                fields = (date.year - 2000, date.month, date.day, date.hour, date.minute, date.second)
                stamp = sum(one << shift for one, shift in zip(fields, (26, 22, 17, 12, 6, 0), strict=True))
                block = struct.pack("<2sH10xI6xBBhH", b"AX", 508, stamp, 0x4A, 0x30, -late, 120) + samples.tobytes()
                file.write(block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) % 2**16))


def write_geneactiv(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write("Device Identity\n" + "".join(f"{axis} gain:25600\n{axis} offset:0\n" for axis in "xyz"))
        for start_s, counts in hours(count):
            for at, page in enumerate(twelve_bits(np.pad(counts, ((0, 0), (0, 1)))).reshape(-1, 1800)):
                file.write(f"Recorded Data\nPage Time:{START + timedelta(seconds=start_s + 3 * at):%F %T}:000\n")
                file.write(f"Measurement Frequency:{RATE_HZ}\n{page.tobytes().hex().upper()}\n")


def write_actigraph(path: Path, count: int) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("info.txt", f"Sample Rate: {RATE_HZ}\nAcceleration Scale: 256\n")
        with archive.open("log.bin", "w") as log:
            for start_s, counts in hours(count):
                for at, second in enumerate(twelve_bits(counts).reshape(HOUR_S, -1)):
                    record = struct.pack("<BBIH", 30, 0, int(START.timestamp()) + start_s + at, len(second))
                    record += second.tobytes()
                    log.write(record + bytes([~np.bitwise_xor.reduce(np.frombuffer(record, np.uint8))]))


def write_edf(path: Path, count: int) -> None:
    fields = [("0", 8), ("X X X X", 80), ("Startdate 04-MAR-2024 X X X", 80), ("04.03.24", 8), ("00.00.00", 8)]
    fields += [("1024", 8), ("", 44), (str(count * HOUR_S), 8), ("1", 8), ("3", 4)]
    fields += [(f"Acc {axis}", 16) for axis in "XYZ"]
    for text, width in zip(
        ["", "g", "-8", "8", "-2048", "2048", "", "100", ""], [80, *[8] * 5, 80, 8, 32], strict=True
    ):
        fields += [(text, width)] * 3
    with path.open("wb") as file:
        file.write("".join(text.ljust(width) for text, width in fields).encode())
        for _, counts in hours(count):
            file.write(counts.astype("<i2").reshape(HOUR_S, RATE_HZ, 3).transpose(0, 2, 1).tobytes())


def read(path: Path) -> None:
    started_s = time.process_time()
    with opened(GivenRecording(path, "wrist", None, {}, {}, Notation())) as recording:
        worn_h = sum(one.end_s - one.start_s for one in recording.stretches) / HOUR_S
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{path.suffix:6} {worn_h:.1f} h in {time.process_time() - started_s:.0f} s of CPU and {megabytes:.0f} MB")


WRITERS: dict[str, Callable[[Path, int], None]] = {
    "cwa": write_axivity,
    "bin": write_geneactiv,
    "gt3x": write_actigraph,
    "edf": write_edf,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scratch", type=Path)
    parser.add_argument("--days", type=int, default=7)
    options = parser.parse_args()
    options.scratch.mkdir(parents=True, exist_ok=True)
    for suffix, write in WRITERS.items():
        write(path := options.scratch / f"simulated.{suffix}", 24 * options.days)
        reader = multiprocessing.get_context("spawn").Process(target=read, args=(path,))
        reader.start()
        reader.join()
        path.unlink()
