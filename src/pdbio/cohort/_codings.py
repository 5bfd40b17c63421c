"""The coding of each kind of outcome."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pdbio._arrays import Array, FloatArray
from pdbio.cohort._calls import chance_covariance, threshold_for
from pdbio.cohort._coding import INTERVAL_SHARE, Aim, Coding, Rule

LIMITS = ["predicted_low", "predicted_high"]
_DECIMALS = 8


class ClassCoding(Coding):
    are_classes = True

    @property
    def columns(self) -> list[str]:
        return ["truth", "predicted", *(f"p_{name}" for name in self.names)]

    def targets(self, records: pd.DataFrame) -> FloatArray:
        return 1.0 * (records["truth"].to_numpy()[:, None] == contrasted(self.names))

    def rule(self, held_out: pd.DataFrame, x: FloatArray, aim: Aim) -> Rule:
        """A class is called where it is likeliest for how often it is usually given, so that rare ones are found."""
        return {"usual": np.maximum(x.mean(axis=0), 1e-9).tolist(), "covariance": chance_covariance(x)}

    def decided(self, x: FloatArray, rule: Rule) -> Mapping[str, Array]:
        return {"predicted": np.argmax(x / rule["usual"], axis=1)}

    def written(self, records: pd.DataFrame, x: FloatArray) -> pd.DataFrame:
        predicted = records["predicted"].to_numpy() if "predicted" in records else x.argmax(axis=1)
        names = np.array([*self.names, ""])  # the index -1, for no label, gives the empty name
        table = records.assign(truth=names[records["truth"]], predicted=names[predicted])
        table[self.columns[2:]] = x.round(_DECIMALS)
        return table


class TwoClassCoding(ClassCoding):
    def rule(self, held_out: pd.DataFrame, x: FloatArray, aim: Aim) -> Rule:
        threshold = threshold_for(held_out["truth"].to_numpy() == 1, x[:, 1], aim)
        return {"threshold": threshold, "covariance": chance_covariance(x)}

    def decided(self, x: FloatArray, rule: Rule) -> Mapping[str, Array]:
        return {"predicted": 1 * (x[:, 1] > rule["threshold"])}


class NumberCoding(Coding):
    are_classes = False

    @property
    def columns(self) -> list[str]:
        return ["truth", "predicted", *LIMITS]

    def targets(self, records: pd.DataFrame) -> FloatArray:
        return records[["value"]].to_numpy(float)

    def rule(self, held_out: pd.DataFrame, x: FloatArray, aim: Aim) -> Rule:
        """A conformal interval (Lei et al. 2018), in which a person counts once however many records they have."""
        truth, records = held_out["value"].to_numpy(), held_out.groupby("subject")["value"].transform("size")
        share = min(INTERVAL_SHARE * (1 + 1 / held_out["subject"].nunique()), 1)
        reach = np.quantile(np.abs(truth - x[:, 0]), share, weights=1 / records.to_numpy(), method="inverted_cdf")
        return {"reach": float(reach), "never_negative": bool(truth.min() >= 0)}

    def decided(self, x: FloatArray, rule: Rule) -> Mapping[str, Array]:
        low, high = x[:, 0] - rule["reach"], x[:, 0] + rule["reach"]
        found = dict(zip(["predicted", *LIMITS], (x[:, 0], low, high), strict=True))
        return {name: np.maximum(own, 0) if rule["never_negative"] else own for name, own in found.items()}

    def written(self, records: pd.DataFrame, x: FloatArray) -> pd.DataFrame:
        """Scores from elsewhere have no interval."""
        lacking = {name: np.nan for name in self.columns[2:] if name not in records}
        return records.assign(
            truth=records.get("value", np.nan), predicted=records.get("predicted", x[:, 0]), **lacking
        )


class LevelCoding(NumberCoding):
    @property
    def columns(self) -> list[str]:
        return [*super().columns, "level"]

    def rule(self, held_out: pd.DataFrame, x: FloatArray, aim: Aim) -> Rule:
        return super().rule(held_out, x, aim) | {"levels": np.unique(held_out["value"]).tolist()}

    def decided(self, x: FloatArray, rule: Rule) -> Mapping[str, Array]:
        return {**super().decided(x, rule), "level": _nearest(x[:, 0], np.array(rule["levels"]))}

    def written(self, records: pd.DataFrame, x: FloatArray) -> pd.DataFrame:
        table = super().written(records, x)
        if "level" in records or table["truth"].isna().all():
            return table
        return table.assign(level=_nearest(x[:, 0], np.unique(table["truth"].dropna())))


CODINGS: dict[str, type[Coding]] = {
    "binary": TwoClassCoding,
    "classes": ClassCoding,
    "ordinal": LevelCoding,
    "continuous": NumberCoding,
}


def contrasted(classes: list[str]) -> list[int]:
    """The classes that are told from the rest. Of two, one says all."""
    return [1] if len(classes) == 2 else list(range(len(classes)))


def _nearest(values: FloatArray, levels: FloatArray) -> FloatArray:
    return levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, values)]
