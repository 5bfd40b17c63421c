"""What the plans of screening share, whether its input is signals or a table of features."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property

from pdbio.cohort import CLASSES, Label, check_label, class_of_person, has_values_of
from pdbio.errors import InputError
from pdbio.learning import Recipe
from pdbio.workflow.plans._cohort_keys import written_label
from pdbio.workflow.plans._plan import Plan
from pdbio.workflow.plans._study import PLUGIN


class SharedPlan(Plan):
    classes = labelled_classes = list(CLASSES)
    extra_columns = ["records"]
    extra_results = ["importances.tsv"]

    @property
    @abstractmethod
    def usual_label(self) -> Label:
        """The format's own."""

    @cached_property
    def label(self) -> Label | None:
        """The study's own, or else the usual one if the tables have values of it."""
        if "label" in self.settings:
            return written_label(self.settings["label"])
        applies = not self.subjects or has_values_of(self.register, self.usual_label, self.subjects)
        return self.usual_label if applies else None

    @property
    def labelled(self) -> bool:
        return self.label is not None

    def check(self) -> None:
        if "paper" in self.settings["protocols"]:
            raise InputError("protocols: screening has no protocol paper, since its sources also tested by person")
        if self.label and self.subjects:
            check_label(self.register, self.label, self.subjects, self.source.path, needs_both=self.trains)
        super().check()

    def classes_at_centres(self) -> Iterator[tuple[str, int]]:
        for subject in self.subjects:
            yield self.register.centre(subject), class_of_person(self.register, self.label, subject)[0]

    def takes_residuals(self, recipe: Recipe) -> bool:
        return recipe.kind in ("recommended", "gait_classifier", "forest", PLUGIN)

    def of_kind(self, *kinds: str) -> list[str]:
        return [recipe.name for recipe in self.catalogue.recipes if recipe.kind in kinds]

    def forest_files(self) -> list[str]:
        splits = [split for split, *_ in self.tested_splits()]
        return [self.scoring_model_file(name, split) for name in self.of_kind("forest") for split in splits]

    def forest_names(self) -> list[str]:
        """One for each of the `forest_files`."""
        return [name for name in self.of_kind("forest") for _ in self.tested_splits()]

    def label_column(self) -> str | None:
        return self.label.column if self.label else None

    @property
    def has_figures(self) -> bool:
        return True
