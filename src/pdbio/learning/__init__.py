"""Splits, training, metrics and model files, shared by every analysis."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.learning._adjustment import Method
    from pdbio.learning._balancing import balance_fold
    from pdbio.learning._blend import (
        USUAL_SINGLE_SHARE,
        Expectation,
        blend_scores,
        fit_blend,
        fit_contrasts,
        linked_scores,
        member_shares,
    )
    from pdbio.learning._cards import load_card
    from pdbio.learning._catalogue import INDEX_NAME, Catalogue, Recipe, load_catalogue, model_file, training_sketches
    from pdbio.learning._comparing import compare_models
    from pdbio.learning._covariates import coded, fit_coding, fit_log_odds
    from pdbio.learning._duplicates import COPY, RELATIVE, also_trained_on, first_twins
    from pdbio.learning._fitting import RULE, apply_model, fit_fold, in_units, score_rows
    from pdbio.learning._forests import forest_arrays, tree_values
    from pdbio.learning._items import NO_ITEMS, Items, join_rows, load_batches, load_items, save_batches
    from pdbio.learning._kernel import USUAL_KERNELS, Kernel
    from pdbio.learning._lessons import Lesson
    from pdbio.learning._migration import FORMAT_VERSION
    from pdbio.learning._model import Model, Run, has_rows_of, import_learner, load_model, member_arrays, with_prefix
    from pdbio.learning._networks import NetworkLearner, Standardise
    from pdbio.learning._normal_scores import normal_scores
    from pdbio.learning._people import (
        cases_among,
        inner_folds,
        person_scores,
        pooled,
        pooled_scores,
        unit_table,
        units_of,
    )
    from pdbio.learning._person_scores import score_people
    from pdbio.learning._plugged import described, scored_items
    from pdbio.learning._predictions import Origin, collect_predictions, written
    from pdbio.learning._protocols import (
        BY_PERSON,
        BY_SITE,
        BY_SOURCE,
        CROSS_VALIDATION_WIDENING,
        EXTERNAL,
        MAIN,
        PAPER,
        REPEAT,
        REPEATED,
        WITHOUT,
    )
    from pdbio.learning._records import save_cohort
    from pdbio.learning._scoring import (
        Bootstrap,
        score_all_classes,
        score_one_class,
        score_within_people,
        write_metrics,
    )
    from pdbio.learning._single_measure import Candidates
    from pdbio.learning._split_tables import list_exclusions, split_again, split_people
    from pdbio.learning._splits import Fold, deal, load_splits, shuffling_blocks
    from pdbio.learning._storing import store_models
    from pdbio.learning._training import (
        InMemory,
        Schedule,
        probabilities,
        train_network,
        use_device,
        weights_of,
        with_weights,
    )
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
