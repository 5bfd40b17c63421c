# A sentence is used if all words of its key are facts of the study; `a|b` is either. An analysis's own sentences stand
# between `opening` and `closing`. Each is a Jinja template, which can use:
#   s                the study's settings. Those of a model say nothing of a borrowed one, so they need the fact `trains`.
#   models           the settings and the `name` of each model that ran, or else of its first variant.
#   cite("a", "b")   the numbers of these works of references.yaml.
#   facts, named(k)  all facts, and what follows "k:" in those that start so.
#   | listed, | counted("noun")   "a, b and c", and "1 noun" or "2 nouns".
opening:
  always: >-
    We used pdbio {{ versions | listed }}, run by Snakemake {{ tools.snakemake }} {{ cite("snakemake") }}, on
    {{ people | counted("person", "people") }}.
  preset:quick: The study ran in the preset quick, which only tries out a configuration and is not for results.
  simulated: All data was simulated, so no result is evidence about the disease.
  daphnet real: The recordings were read in the format of the Daphnet data set {{ cite("daphnet") }}.
  uci_har real: The recordings were read in the format of UCI HAR {{ cite("har") }}, and joined into continuous series.
  mpower real: The recordings were read in the format of the mPower study {{ cite("mpower") }}.
  pads real: The recordings were read in the format of PADS {{ cite("pads") }}.
  more_data: The study's own data was joined with {{ s.more_data | listed }}.
  signals: >-
    Each sensor's clock and units were checked against its signal. Lost samples, stuck spells and time in which a device
    lay unworn (still for 90 minutes, or for 30 as on a table) were left out. Recordings were cut wherever they paused for more than {{ s.max_gap_s }} s, and
    shorter pauses were bridged.
  borrows: >-
    No model was trained in this study.
    {% if "pretrained" in facts -%}
    It applied pdbio's pretrained models, which were fitted on three public data sets
    {{ cite("daphnet", "turning", "oday") }}
    {%- else -%}
    It applied the models of {{ s.model_from }}
    {%- endif %}{{ "" if "recalibrate" in s else ", without any change" }}.
  simulated_models real: Those models had learnt from simulated data, so no result is evidence about the disease.
closing:
  variants trains: >-
    {% for name, first, changes in variants %}
    The variant {{ name }} was {{ first }} with {{ changes | listed or "the same settings" }}.
    {% endfor %}
  networks trains: >-
    Networks were trained in PyTorch {{ cite("pytorch") }}, and the epoch to keep was chosen on training people who were
    held aside.
  search: >-
    For {{ named("searched") | listed }}, the given settings were only the start of a search with Optuna
    {{ cite("optuna") }}, of {{ named("trials") | listed("or") }} trials within each fold's training people.
  kind:plugin: Some models were the authors' own{{ ", and were fitted and scored on the same folds" if "trains" in facts }}.
  kind:estimator: >-
    Estimators of scikit-learn {{ cite("sklearn") }} were {{ "fitted on the same folds" if "trains" in facts else "applied" }},
    after the training rows' medians had filled missing values and each feature had been standardised.
  joined: The measures of the stud{{ "ies" if s["from"][1:] else "y" }} {{ s["from"] | listed }} were joined by person and record.
  outcome:classes: The outcome was one of several classes, each of which was scored against the rest.
  outcome:ordinal|outcome:continuous: >-
    The outcome was a grade, scored by Spearman's correlation, the mean error and Lin's concordance. Each prediction got
    a 90% conformal interval.
  per_record: The outcome varied within people, so each record was scored, and scores were also taken within people.
  trains: >-
    People were split into {{ folds }} folds (seed {{ s.seed }}), and everything fitted saw only a fold's training people.
    {% if s.get("tested_folds", folds) < folds %}Only {{ s.tested_folds }} of the folds served as a test.{% endif %}
  trains screening|imaging: >-
    {% if people < 10 * folds and "per_record" not in facts and named("outcome")[0] in ("binary", "classes") %}
    Where a fold had fewer than 10 people, up to one training person of each class was left out, so that the folds'
    training sets were alike in their numbers of cases and controls {{ cite("austin") }}.
    {% endif %}
  saved_split: People kept their folds of an earlier split, and newcomers joined the emptiest.
  adjust:reweight: >-
    Training people were weighted so that cases and controls were alike in {{ s.adjust.by | join(", ") }}, or drawn by those weights
    where a model takes none {{ cite("overlap") }}.
  adjust:match: Training cases and controls were matched in pairs on their propensity by {{ s.adjust.by | join(", ") }}.
  adjust:residualise: >-
    What {{ s.adjust.by | join(", ") }} explained of each feature within the classes of the training people was subtracted from it.
  protocol:repeated: The split was repeated {{ s.repeats }} times.
  protocol:by_site: Each study site was also left out of training in turn.
  protocol:by_source: Each data set was also left out of training in turn.
  protocol:paper: >-
    For comparison, windows were also split at random. That leaks, since the same people are then trained on and tested.
  scored: >-
    The 95% intervals rest on the variance over {{ s.bootstrap_resamples }} bootstrap samples of people, widened for their
    number {{ cite("korn") }}.
  scored trains screening|imaging: That variance was raised by half, since the folds share training people.
  predicts: The data was searched for copies of one recording under different people.
  relatives trains: People of one group, such as a family, shared a fold and counted as one.
  scored screening|imaging: >-
    {{ "The first 12 models were" if "many_models" in facts else "Each model was" }} audited, provided that the labels
    differed. {% if "per_record" in facts %}An outcome that varied mostly within people was tested there, beyond the order of
    visits. Otherwise, significance{% else %}Significance{% endif %} was tested by {{ s.audit.permutations }} permutations of people's labels against
    the fixed scores. With enough people, the score was also taken with the known confounds held equal,
    by a regression of the scores' ranks with doubly selected terms {{ cite("belloni") }}. Those were, as far as the data
    gave them, {{ (["age", "sex", "device", "study site", "the number of records", "the way of recording"]
    + s.get("confounds", [])) | unique | listed }}.
  refits scored: The first model was also refitted under {{ s.audit.refits | counted("permutation") }}.
  trains screening|imaging scored: >-
    Where people had several records, a small ensemble of trees was scored both with people and with records split into
    folds, to show what the second split would leak.
  trains freezing|activity scored: >-
    A small ensemble of trees was scored both with people and with single windows split into folds, to show what the
    second split would leak.
  scored freezing|activity: The scores were not audited for age, sex or device.
