"""What the plans of screening share, whether its input is signals or a table of features."""

from abc import abstractmethod
from collections.abc import Iterator

from pdbio.cohort import CLASSES
from pdbio.errors import InputError
from pdbio.formats.text import Label, People, centre_of
from pdbio.learning import Recipe
from pdbio.workflow.plans._plan import Plan
from pdbio.workflow.plans._study import PLUGIN


class SharedPlan(Plan):
    classes = labelled_classes = list(CLASSES)
    extra_columns = ["records"]
    extra_results = ["importances.tsv"]

    @property
    @abstractmethod
    def label(self) -> Label | None: ...

    @abstractmethod
    def listed_people(self) -> People:
        """Those who have a record."""

    @property
    def labelled(self) -> bool:
        return self.label is not None

    def check(self) -> None:
        if "paper" in self.settings["protocols"]:
            raise InputError("protocols: screening has no protocol paper, since its sources also tested by person")
        super().check()

    def classes_at_centres(self) -> Iterator[tuple[str, int]]:
        people = self.listed_people()
        if self.label:
            yield from (
                (centre_of(people[one]), self.label.class_of(self.label.written(people, one))) for one in people
            )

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
