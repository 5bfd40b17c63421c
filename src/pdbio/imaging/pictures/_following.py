"""Which regions' measures go with the first model's score. That needs nothing of the model but its scores."""

import numpy as np
import pandas as pd

from pdbio.imaging._regions import NAMES
from pdbio.learning import MAIN, Items
from pdbio.report import Section, region_title

_SHOWN, _LEAST_PEOPLE = 12, 8
_MEASURES = {"volume_ml": "Volume", "thickness_mm": "Thickness", "fa": "Fractional anisotropy"}
_MEASURES |= {"md": "Mean diffusivity", "free_water": "Free water"}
_CONNECTIONS = "Share of all connections"


def following_section(predictions: pd.DataFrame, regions: pd.DataFrame | None, connectomes: Items | None) -> Section:
    """Several classes have no one score, and so no rows."""
    own = predictions[predictions["protocol"].isin(MAIN)]
    own = own[own["model"].isin(own["model"][:1])]
    values = _by_person(regions, connectomes)
    column = "p_case" if "p_case" in own else "predicted" if "predicted_low" in own else None
    correlations = pd.Series(dtype=float)
    if column and (score := own[column].astype(float).groupby(own["subject"]).mean()).nunique() > 1:
        values = values.reindex(score.index)
        values = values.loc[:, (values.count() >= _LEAST_PEOPLE) & (values.nunique() > 1)]
        correlations = values.corrwith(score, method="spearman").dropna()
    rows = [
        {"Region": f"Region {region}" if region.isdigit() else region_title(region), "Measure": measure}
        | {"A higher score goes with": f"{'more' if rho > 0 else 'less'} (r = {rho:.2f})"}
        | {"People": str(values[measure, region].count())}
        for (measure, region), rho in correlations.sort_values(key=abs, ascending=False)[:_SHOWN].items()
    ]
    text = (
        f"The {len(rows)} of {len(correlations)} regional measures that follow the first model's score most closely, "
        "by Spearman's correlation over people. The best of so many are partly luck, and none need cause the score."
    )
    return Section("What goes with the score", text, rows=rows)


def _by_person(regions: pd.DataFrame | None, connectomes: Items | None) -> pd.DataFrame:
    """The mean of a person's scans, with a column for each measure and region."""
    parts = {}
    if regions is not None and len(regions):
        parts = {title: regions.pivot_table(name, "subject", "region") for name, title in _MEASURES.items()}
    if connectomes is not None and len(connectomes):
        counts = connectomes.arrays["counts"].sum(axis=-1)
        shares = np.mean(counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1e-12), axis=1)
        scans = pd.DataFrame(shares, connectomes.table["subject"], connectomes.axes.get("regions", NAMES))
        parts[_CONNECTIONS] = scans.T.groupby(level=0).sum().T.groupby(level=0).mean()
    return pd.concat(parts, axis=1) if parts else pd.DataFrame()
