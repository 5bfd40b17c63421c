"""Pictures of a cohort's quality and connectomes, and of what its models use."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure, SubFigure

from pdbio.imaging._algorithms import ALGORITHMS
from pdbio.imaging._template import template
from pdbio.imaging._volume import load_volume
from pdbio.imaging._voxel_names import SAMPLED_MAPS
from pdbio.imaging.models import by_largest
from pdbio.imaging.pictures._slices import VIEWS, plane, show
from pdbio.learning import Items
from pdbio.report import Drawn, colour, region_title

_TOP_REGIONS, _TOP_RELEVANT, _SHOWN_VIEWS = 16, 10, 4
_STABILITY = "share_of_folds_in_top_16"
_MNI_CENTRE_MM = np.array([0.0, -18.0, 10.0])
_QC_MEASURES = (
    *("brain_ml", "template_correlation", "grey_correlation", "cohort_correlation"),
    *("brain_cut_cm2", "t1_contrast", "t1_noise", "dropout_share", "diffusion_coverage"),
    *("motion_mm", "mask_overlap", "median_fa", "streamlines"),
)


def quality(qc: pd.DataFrame) -> Drawn:
    names = [name for name in _QC_MEASURES if name in qc and qc[name].notna().sum() > 1]
    if not names:
        return
    rows = -(-len(names) // 4)
    figure = Figure(figsize=(9.5, 0.3 + 2 * rows))
    for at, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, 4, at, xlabel=name, ylabel="Scans" if at % 4 == 1 else "")
        values = [qc[name][(qc["reason"] == "") == passes].dropna() for passes in (True, False)]
        axes.hist(values, 15, stacked=True, color=[colour(0), colour(1)])
        axes.locator_params(axis="x", nbins=3)
        axes.locator_params(axis="y", integer=True)
    yield figure, "quality", "The measures of qc.tsv. Scans that failed on any are orange."


def mean_matrices(scans: Items) -> Drawn:
    if not len(scans):
        return
    views = scans.axes.get("views", ALGORITHMS)[:_SHOWN_VIEWS]
    figure = Figure(figsize=(1.5 + 2 * len(views), 2.8))
    means = by_largest(scans.arrays["counts"]).mean(axis=0)
    for axes, name, matrix in zip(figure.subplots(1, len(views), squeeze=False).flat, views, means, strict=False):
        image = axes.imshow(np.maximum(matrix, 1e-3), "magma_r", LogNorm(1e-3, 1), interpolation="none")
        axes.set_title(name[-30:])
        if not scans.axes:
            axes.set_xticks([20, 61], ["left", "right"])
            axes.set_yticks([20, 61], ["left", "right"], rotation=90, va="center")
    figure.colorbar(image, ax=figure.axes, shrink=0.8, format="%g")
    yield figure, "connectomes", "The mean of the scans' matrices, each divided by its largest count."


def attended_regions(attention: pd.DataFrame) -> Drawn:
    is_placed = attention["x_mm"].notna().any()
    top = attention.dropna(subset=["attention", "x_mm"] if is_placed else ["attention"])[:_TOP_REGIONS]
    if top.empty:
        return
    figure = Figure(figsize=(9.5, 3.3 * (1 + is_placed)))
    *brains, bars = figure.subfigures(1 + is_placed, 1, squeeze=False).flat
    for part in brains:
        _on_the_brain(part, top)
    axes = bars.subplots()
    names = [
        f"{rank}. {'region ' * name.isdigit()}{region_title(name)[:44]}"
        for rank, name in enumerate(top["region"], start=1)
    ]
    axes.errorbar(top["attention"], names, xerr=top["sd_over_folds"].fillna(0), fmt="o", color=colour(0))
    axes.axvline(1, color="0.7", linestyle="--", linewidth=0.8)
    axes.set(xlabel="Attention received, with its standard deviation over folds; 1 is an even share")
    axes.invert_yaxis()
    yield figure, "attention", "The 16 regions that gcn attends to most in held-out people."


def _on_the_brain(figure: SubFigure, top: pd.DataFrame) -> None:
    brain, centres = template("t1"), top[["x_mm", "y_mm", "z_mm"]].to_numpy()
    low, high = brain.corners_mm().min(axis=0), brain.corners_mm().max(axis=0)
    for axes, (across, up) in zip(figure.subplots(1, 3), VIEWS, strict=True):
        shadow = brain.data.sum(axis=3 - across - up).T
        extent = (low[across], high[across], low[up], high[up])
        axes.imshow(shadow, "Greys", vmax=3 * shadow.max(), origin="lower", extent=extent)
        dots = axes.scatter(
            centres[:, across], centres[:, up], 170, top[_STABILITY], cmap="YlOrRd", vmin=0, vmax=1.3, edgecolors="0.2"
        )
        for rank, centre in enumerate(centres, start=1):
            axes.text(centre[across], centre[up], str(rank), ha="center", va="center_baseline", size=8)
        axes.set_axis_off()
    figure.colorbar(dots, ax=figure.axes, shrink=0.7, label="Share of folds with it in the top 16").ax.set_ylim(0, 1)


def weighted_regions(contributions: pd.DataFrame, volumes: Path) -> Drawn:
    for number, ((model, target), rows) in enumerate(contributions.groupby(["model", "target"], sort=False), start=1):
        effects = {content: load_volume(volumes / f"{model}.{number}.{content}.nii.gz") for content in SAMPLED_MAPS}
        top = max(float(np.percentile(np.abs(one.data), 99.9)) for one in effects.values()) + 1e-30
        strength = effects["grey"].like(np.sum([one.data**2 for one in effects.values()], axis=0)).smoothed(10)
        peak = strength.points_mm(strength.data == strength.data.max())[0]
        figure = Figure(figsize=(11, 6))
        brains, ranking = figure.subfigures(1, 2, width_ratios=(3, 2), squeeze=False).flat
        for row, (content, volume) in zip(brains.subplots(3, 3), effects.items(), strict=True):
            for view, axes in enumerate(row):
                centre = np.where(np.arange(3) == view, peak, _MNI_CENTRE_MM)
                show(axes, plane(template("t1"), centre, view), top=1.1)
                heat = plane(volume, centre, view) / top
                show(axes, np.ma.masked_where(np.abs(heat) < 0.25, (heat + 1) / 2), "bwr", 1, alpha=0.8)
                axes.set_title(f"{content}, {'xyz'[view]} = {peak[view]:.0f} mm", size=9)
        shares = rows.groupby("region")["share"].sum().nlargest(_TOP_REGIONS)
        bars = ranking.subplots()
        bars.barh(shares.index.map(region_title), 100 * shares, color=colour(1))
        bars.set(xlabel="Share of the scores' variance (%)")
        bars.invert_yaxis()
        caption = (
            f"The weights of {model}, averaged over the folds. More tissue or brightness moves the score towards "
            f"{'a higher value' if target == 'value' else target} where it is red, and away where it is blue."
        )
        yield figure, f"contributions.{model}.{number}", caption


def relevant_regions(relevance: pd.DataFrame, volumes: Path) -> Drawn:
    for (model, content), regions in relevance.groupby(["model", "input"], sort=False):
        if regions["relevance"].isna().all():
            continue
        volume = load_volume(volumes / f"{model}.{content}.nii.gz")
        peak = volume.points_mm(volume.data == volume.data.max()).mean(axis=0)
        figure = Figure(figsize=(11, 2.7))
        *views, bars = figure.subplots(1, 4)
        for view, axes in enumerate(views):
            centre = np.where(np.arange(3) == view, peak, _MNI_CENTRE_MM)
            show(axes, plane(template("t1"), centre, view), top=1.1)
            heat = plane(volume, centre, view) / max(volume.data.max(), 1e-30)
            show(axes, np.ma.masked_less(heat, 0.15), "autumn", 1, alpha=0.7)
            axes.set_title(f"{'xyz'[view]} = {peak[view]:.0f} mm", size=9)
        top = regions[:_TOP_RELEVANT]
        bars.barh(top["region"].map(region_title), top["relevance"], color=colour(1))
        bars.set(xlabel="Relevance")
        bars.invert_yaxis()
        caption = f"{model} on {content}, in {regions['people'].iloc[0]} held-out people. The planes meet at the peak."
        yield figure, f"relevance.{model}.{content}", caption
