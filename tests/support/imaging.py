"""Simulated scans at each stage of processing, made without the slow stages before it."""

import json
from functools import cache

import nibabel as nib
import numpy as np
import pandas as pd

from pdbio.cohort._settings import CohortSettings
from pdbio.imaging._algorithms import ALGORITHMS
from pdbio.imaging._cohorts import DataSet, list_data_sets
from pdbio.imaging._recipes import ImagingModels
from pdbio.imaging._regions import NUMBERS
from pdbio.imaging._template import atlas, map_grid, region_centres_mm, template
from pdbio.imaging._volume import upright_grid
from pdbio.imaging.anatomy._maps import map_regions
from pdbio.imaging.diffusion._counting import connectome
from pdbio.imaging.diffusion._tensors import fit
from pdbio.imaging.diffusion._tracking import Tracking, streamlines
from pdbio.imaging.diffusion._trk import write_trk
from pdbio.imaging.ingest._ingesting import ingest_scan
from pdbio.learning._fitting import fit_fold
from pdbio.learning._items import Items
from pdbio.learning._splits import Fold
from pdbio.simulate._imaging import Head
from pdbio.workflow.configuration._config import resolve
from support.workflow import ROOT

TRACKING = Tracking(1, 35, 0.2, 0.1, 1, 10)


def settings_of(model, preset="standard", **changes):
    study = {"analysis": "imaging", "format": "bids", "preset": preset, "models": [model], **changes}
    settings = resolve({"studies": {"s": study}}, ROOT / "config").studies["s"]
    return ImagingModels(settings, True, "weights").settings[model]


def ingest(reader, path, folder, number=0):
    """A visit, as its rule ingests it."""
    name = reader.__name__.rpartition("_")[2]
    scan = list(list_data_sets([DataSet("", name, str(path), {})], CohortSettings()).scans.values())[number][1]
    names = {"format_name": name, "path": str(path), "subject": scan.subject, "session": scan.session}
    ingest_scan(**names, series=scan.series, max_b0=90, folder=folder)
    return folder


def remarks_of(raw):
    return json.loads((raw / "series.json").read_text())["unused"]


def write_bids(data, name, content, **sidecar):
    """A volume or a diffusion series, at the place that its name implies."""
    kind = {"dwi": "dwi", "T1w": "anat", "UNIT1": "anat"}.get(name.rpartition("_")[2], "fmap")
    folder = data.joinpath(*(part for part in name.split("_") if part.startswith(("sub-", "ses-"))), kind)
    folder.mkdir(parents=True, exist_ok=True)
    content.save(*((folder, name) if kind == "dwi" else [folder / f"{name}.nii.gz"]))
    (folder / f"{name}.json").write_text(json.dumps(sidecar))
    return folder / f"{name}.nii.gz"


@cache
def simulated_head():
    """A head with its T1, the T1's brain, and its diffusion."""
    random = np.random.default_rng(0)
    head = Head.draw(random, 0, 0)
    t1 = head.t1(random)
    return head, t1, t1.like(t1.data / 1000 * (template("t1").at(head.in_template(t1)) > 0.15)), head.diffusion(random)


def scan_table(truth):
    names = [f"p{number:03}" for number in range(len(truth))]
    return pd.DataFrame({"subject": names, "record": "1", "item": names, "truth": truth, "synthetic": False})


def true_regions(head, voxel_mm=3):
    grid = upright_grid((-80, -110, -70), (80, 80, 90), voxel_mm)
    return grid.like(atlas().at(head.in_template(grid), 0))


def true_labels(head, filled=False):
    """With `filled`, the rest of the brain is white matter, as in FreeSurfer's."""
    regions = true_regions(head, 2)
    rest = 2 * filled * (template("t1").at(head.in_template(regions)) > 0.15)
    return regions.like(np.where(regions.data, np.array([0, *NUMBERS])[regions.data], rest).astype(np.int32))


def cross_validate(learner, settings, rows, folder):
    """Three folds. Leaves `rows`, `splits` and each fold's scores in the folder, and returns the models' files."""
    rows.save(folder / "rows")
    rows.table.assign(fold=np.arange(len(rows)) % 3 + 1)[["subject", "fold"]].to_csv(
        folder / "splits", sep="\t", index=False
    )
    for fold in (1, 2, 3):
        files = (folder / name for name in ("splits", f"{fold}.model", f"{fold}.scores"))
        fit_fold(learner, settings, 2, Fold("by_person", fold, 0.2, 1), *files, [folder / "rows"])
    return [folder / f"{fold}.model" for fold in (1, 2, 3)]


def tracked_scan(seed, weakening, folder):
    """Counts and centres of a simulated head: fitted, tracked and counted for real, on its true regions."""
    random = np.random.default_rng(seed)
    head = Head.draw(random, 0, weakening)
    series, regions = head.diffusion(random), true_regions(head)
    tensors = fit(series, series.mean_b0().data > 300)
    counts = []
    for algorithm in ALGORITHMS:
        write_trk(folder / "lines.trk", tensors.components, streamlines(tensors, algorithm, TRACKING))
        counts.append(connectome(folder / "lines.trk", regions, None)[0])
    return np.array(counts, np.float32), region_centres_mm(regions)


def connectome_items(scans, truth):
    counts, centres = map(np.array, zip(*scans, strict=True))
    return Items(scan_table(truth), {"counts": counts, "centres_mm": centres, "x": np.zeros((len(truth), 0), "f")})


def random_connectomes(people=24, seed=0):
    """Poisson counts, with six strong edges of one region a third as strong in cases."""
    random = np.random.default_rng(seed)
    truth, size = np.arange(people) % 2, len(NUMBERS)
    rates = np.tile(np.random.default_rng(0).exponential(5, (size, size)), (people, len(ALGORITHMS), 1, 1))
    rates[:, :, 3, 9:15], rates[:, :, 20, 30] = np.where(truth, 300, 900)[:, None, None], 1500
    counts = np.triu(random.poisson(rates), 1).astype(np.float32)
    centres = random.normal(region_centres_mm(atlas()), 1, (people, size, 3))
    return connectome_items(zip(counts + counts.swapaxes(2, 3), centres, strict=True), truth)


def mapped_scan(seed, atrophy, folder):
    """Maps of a simulated T1, scaled to the template and not deformed, so that its own shape stays as noise."""
    random = np.random.default_rng(seed)
    head, grid = Head.draw(random, atrophy, 0), map_grid()
    intensity = head.t1(random).at(grid.points_mm() * head.size) / 1000
    inside = map_regions().data > 0
    folder.mkdir(parents=True)
    grid.like(inside).save(folder / "brain.nii.gz")
    grey = grid.like((np.interp(intensity, (0.3, 0.68, 0.92), (0, 1, 0)) * inside).astype("f"))
    grey.smoothed(8).save(folder / "grey_smooth.nii.gz")
    return str(folder)


def write_heads(folder, people, flipped=()):
    """Simulated scans in `my scans`, with their true labels in `fs`. Odd numbers are cases."""
    for number in range(people):
        random, name = np.random.default_rng(number), f"sub-0{number}"
        head, own = Head.draw(random, 0.6 * (number % 2), 0.6 * (number % 2)), folder / "my scans" / name
        for place in (own / "anat", own / "dwi", folder / "fs" / name / "mri"):
            place.mkdir(parents=True)
        head.t1(random).save(own / f"anat/{name}_T1w.nii.gz")
        series, labels = head.diffusion(random), true_labels(head, filled=True)
        series.directions[:, 1] *= -1 if number in flipped else 1
        series.save(own / "dwi", f"{name}_dwi")
        nib.save(nib.MGHImage(labels.data, labels.affine), folder / "fs" / name / "mri/aparc+aseg.mgz")
    (folder / "my scans/SIMULATED.txt").touch()
