"""Pictures of single series."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdbio._arrays import FloatArray
from pdbio.cohort import CLASSES
from pdbio.models import SENSORS
from pdbio.report import Drawn, colour
from pdbio.screening._series import RATE_HZ, Series
from pdbio.screening.gait import find_steps, step_frequency_hz
from pdbio.signals import bin_numbers, denoise, entropy, mutual_information
from pdbio.storage import load_arrays

UNITS = {"acc": "g", "gyr": "rad/s"}
_SHOWN_SAMPLES = 10 * RATE_HZ
_EXAMPLE_WAVELET = "db9"
_MAX_SEGMENTS = 6


def draw_axes(axes: Axes, values: FloatArray, names: tuple[str, ...] = ("x", "y", "z")) -> None:
    for number, name in enumerate(names):
        axes.plot(np.arange(len(values)) / RATE_HZ, values[:, number], color=colour(number), linewidth=0.7, label=name)
    axes.margins(x=0)


def processing(cleaned: Series, rotated: Series, walk: Series | None, wavelet: str) -> Drawn:
    sensor = next(sensor for sensor in SENSORS if sensor in cleaned.values)
    shown, unused = (_EXAMPLE_WAVELET, ", as an example") if wavelet == "none" else (wavelet, "")
    stages = {"As recorded": cleaned.values[sensor]}
    stages |= {"In the world frame": rotated.values[sensor]} if rotated.upright else {}
    stages[f"Denoised with {shown}{unused}"] = denoise(rotated.values[sensor], shown)
    stages |= {"Trimmed and in the walking frame, with its steps": walk.values["acc"]} if walk else {}
    figure = Figure(figsize=(9.5, 0.5 + 1.6 * len(stages)))
    for at, (title, values) in enumerate(stages.items(), start=1):
        axes = figure.add_subplot(len(stages), 1, at, ylabel=UNITS[sensor])
        is_walk = walk is not None and at == len(stages)
        draw_axes(axes, values[:_SHOWN_SAMPLES], ("forward", "sideways", "up") if is_walk else ("x", "y", "z"))
        axes.set_title(title, loc="left", size=9)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        if is_walk:
            steps = np.unique(find_steps(values.astype(float), step_frequency_hz(values.astype(float))))
            for step in steps[steps < _SHOWN_SAMPLES]:
                axes.axvline(step / RATE_HZ, color="0.5", linewidth=0.6, zorder=0)
    axes.set_xlabel("Time (s)")
    yield figure, "processing", f"{cleaned.subject}, {cleaned.record}, {cleaned.segment} at {cleaned.site}."


def bin_counts(series: Series) -> Drawn:
    """Where the whole series and its half part, a feature measures length."""
    axes_values = series.values[next(sensor for sensor in SENSORS if sensor in series.values)].T.astype(float)
    counts = np.unique(np.geomspace(2, 4000, 30).astype(int))
    figure = Figure(figsize=(9.5, 3.2))
    left, right = figure.subplots(1, 2)
    for number, (name, values) in enumerate((("all samples", axes_values), ("every second", axes_values[:, ::2]))):
        numbers = [bin_numbers(values, bins) for bins in counts]
        left.semilogx(counts, [entropy(one[0], False) for one in numbers], color=colour(number), label=name)
        shared = [mutual_information(one[0], one[1], bins, False) for one, bins in zip(numbers, counts, strict=True)]
        right.semilogx(counts, shared, color=colour(number))
    left.set(xlabel="Bins", ylabel="Entropy of x (nats)")
    right.set(xlabel="Bins per axis", ylabel="Mutual information of x and y (nats)")
    for axes in (left, right):
        axes.xaxis.set_major_formatter("{x:g}")
    left.legend()
    yield figure, "bins", "Where the two lines part, the value depends on the number of samples, not on the movement."


def saliency(path: Path | None) -> Drawn:
    header, arrays = load_arrays(path) if path else ({"examples": []}, {})
    segments: dict[str, list[int]] = {}
    for number, example in enumerate(header["examples"]):
        segments.setdefault(example["segment"], []).append(number)
    for at, (segment, numbers) in enumerate(list(segments.items())[:_MAX_SEGMENTS]):
        rows = -(-len(numbers) // 2)
        figure = Figure(figsize=(9.5, 0.5 + 1.6 * rows))
        for place, number in enumerate(numbers, start=1):
            example, values = header["examples"][number], arrays[f"signal_{number}"]
            axes = figure.add_subplot(rows, 2, place, ylabel=UNITS[example["sensor"]])
            axes.plot(np.arange(len(values)) / RATE_HZ, values, color="0.2", linewidth=0.5)
            push = np.convolve(arrays[f"gradient_{number}"].sum(axis=1), np.hanning(RATE_HZ // 2), "same")
            extent, most = (0, len(values) / RATE_HZ, *axes.get_ylim()), 1.6 * np.abs(push).max() or 1
            axes.imshow(push[None], "RdBu_r", aspect="auto", extent=extent, vmin=-most, vmax=most)
            truth = (*CLASSES, "no label")[example["truth"]]
            axes.set_title(f"{example['site'][:16]}: {truth}, score {example['p_case']:.2f}", loc="left", size=9)
            axes.set_xlabel("Time (s)" if place > len(numbers) - 2 else "")
        caption = (
            f"{segment}: the lowest and highest scores of people new to the network. "
            "Red raises the score, and blue lowers it."
        )
        yield figure, "saliency" + f"_{at + 1}" * bool(at), caption
