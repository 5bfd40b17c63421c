"""What a study's jobs ask a cluster for."""

import math

from pdbio.workflow.plans._study import Study

_LEAST_NETWORK_MINUTES, _MARGIN, _USUAL_MOST_EPOCHS = 60, 1.25, 100
_GPU_SPEEDUP = 10  # it is under 2 for a small network on series, and about 200 for the freezing thesis's CNNs


class Sizing(Study):
    def sensor_days(self, shard: str | None, measure: str) -> float:
        """A field of `SensorDays`, for one shard or for the study."""
        return 0.0

    def fit_minutes(self, model: str) -> int:
        """What to ask a cluster for, to fit or apply a model that is no network."""
        return 30

    def epoch_s(self, model: str) -> float:
        """How long one core is expected to take over a network's training rows."""
        return 0.0

    def network_minutes(self, model: str, fits: float = 1) -> int:
        """Most fits stop early. One that runs out of time resumes at its retry, with twice as long."""
        epochs = min(self.learner_settings(self.recipe(model))["training"]["max_epochs"], _USUAL_MOST_EPOCHS)
        seconds = fits * epochs * self.epoch_s(model) / (_GPU_SPEEDUP if self.settings["device"] == "cuda" else 1)
        return _LEAST_NETWORK_MINUTES * max(1, math.ceil(0.5 + _MARGIN * seconds / 60 / _LEAST_NETWORK_MINUTES))

    def fit_megabytes(self, model: str) -> int:
        return 2000

    def network_megabytes(self, model: str) -> int:
        return 4000
