# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
features: The features came ready-made in one table, and each word of a text column became a column of its own.
signals: >-
  Of each series, only the longest part without a gap was used, and only if it lasted at least 3 s. It was resampled to 100 Hz.
  {% if named("world_frame") %}
  For {{ named("world_frame") | listed }}, a series with an attitude was turned into the world's frame.
  {% endif %}
  {% for wavelet in named("wavelet") %}
  For {{ named("denoised_" ~ wavelet) | listed }}, it was denoised by keeping only its approximation by the wavelet {{ wavelet }}.
  {% endfor %}
  {% if s.cohort.drop_medicated_controls %}Records of controls who reported Parkinson's medication were left out.{% endif %}
  {% if s.cohort.drop_after_medication %}Records made just after medication were left out.{% endif %}
  {% if "max_records_per_person" in s.cohort %}
  Of each person, only the first {{ s.cohort.max_records_per_person | counted("record was", "records were") }} used.
  {% endif %}
  {% if "min_test_age" in s.cohort %}
  People who were not known to be {{ s.cohort.min_test_age }} or older were
  {{ "trained on, but not tested" if "trains" in facts else "left out" }}.
  {% endif %}
gait_table: The table of gait gives the motor measures of each walk, as means over its walking bouts, weighed by their durations.
heading:steps|heading:distance: >-
  For the models of gait, each walk lost {{ named("trim_s") | first }} s at either end, and was turned to forward, sideways and
  vertical axes {{ cite("bukkittu") }}. Forward was the direction of
  {{ "the horizontal movement at the step frequency" if "heading:steps" in facts else "the greatest integrated distance" }}.
kind:recommended: >-
  pdbio's recommended model blended kernel ridge regression, with truncated Gaussian kernels, and a Bayesian average over single
  measures. It took each scored unit's median features, turned into normal scores by rank.
motor: >-
  Beside statistics and spectra of each series, its features were measures of tremor, movement and walking, and how the power in each
  half octave varied over time. Sensors on both sides of the body also gave the larger and the smaller of each feature.
model:recommended trains: >-
  {% set m = models.recommended %}
  Its penalty was {{ m.penalty }}, and the blend, the calibration and the calls came from up to {{ m.inner_folds }} inner folds.
  {% if "states" in m and "signals" in facts %}It also took the features of the {{ m.states }}'s states.{% endif %}
kind:forest: Random forests {{ cite("sklearn") }} classified each record's features, following pedroig's study {{ cite("pedroig") }}.
model:forest trains: >-
  {% set m = models.forest %}
  The model {{ m.name }} had {{ m.forests | counted("forest") }} of {{ m.trees | counted("tree") }} with a depth of at most {{ m.max_depth }}, on
  {{ (["that study's features" if m.feature_set == "published" and "signals" in facts else "all features"] + m.covariates) | listed }}.
  {% if m.balance == "smote" %}SMOTE {{ cite("smote") }} evened out each forest's training classes.
  {% elif m.balance == "undersample" %}Each forest drew as many records of the larger class as the smaller had.{% endif %}
  A record's score was {{ "the share of forests that voted for a case" if m.score == "votes" else "the forests' mean" }}, and a person's
  was the {{ m.per_person }} of their records'.
kind:lstm: Recurrent networks classified each record, with one LSTM for each of its series, following pedroig's study {{ cite("pedroig") }}.
model:lstm trains: >-
  {% set m = models.lstm %}
  In the model {{ m.name }}, each had {{ m.units | counted("unit") }}, and read up to {{ m.length_s }} s at
  {{ m.samples_per_step | counted("sample") }} a step. It trained for at most {{ m.training.max_epochs | counted("epoch") }}, and a
  person's score was the {{ m.per_person }} of their records'.
kind:cnn: A convolutional network classified single series, following pedroig's study {{ cite("pedroig") }} and Zhang et al. {{ cite("zhang") }}.
kind:cnn_ensemble: An ensemble of convolutional networks for each segment of a record was based on Zhang et al. {{ cite("zhang") }}.
model:cnn|model:cnn_ensemble trains: >-
  {% for model in ("cnn", "cnn_ensemble") if model in models %}{% set m = models[model] %}{% set a = m.augmentation %}
  {% set steps = ["turned into its rate of change with large values compressed"] * m.get("compress", false)
  + ["turned onto its own principal axes"] * m.get("principal_axes", false)
  + ["reduced to its squared magnitude"] * m.magnitude_only + ["standardised per channel"] * m.normalise
  + ["cut or padded to %s s" % m.length_s if "length_s" in m else "cut or padded to a length that suited the training series"] %}
  {% set changes = ["stretched in time by up to %g%%" % (100 * a.time)] * (a.time > 0)
  + ["scaled by up to %g%%" % (100 * a.magnitude)] * (a.magnitude > 0)
  + [{"any": "rotated at random in any direction", "mirror": "mirrored at random along each axis"}.get(a.rotation, "rotated at random about the z axis")]
  * (a.rotation != "none" and not m.magnitude_only) %}
  In the model {{ m.name }}, a network of
  {{ {"eight_blocks": "eight blocks", "vgg16": "VGG-16's layers", "vgg_like": "layers like VGG's"}[m.layers] }} read
  {{ "each series" if "sensors" in m else "the gyroscope (or the accelerometer, if most series had no gyroscope)" }}, which was
  {{ steps | listed }}.
  {% if m.augment and changes %}In training, each series was {{ changes | listed }}.{% endif %}
  A network trained for at most {{ m.training.max_epochs | counted("epoch") }}
  {{- ", with a moving average of its weights" if m.training.get("averaging_steps") }}.
  {% if model == "cnn" %}
  A person's score was the {{ m.per_person }} of their series'.
  {% else %}
  Each segment had {{ m.reseeds | counted("network") }}, each taught by
  {{ "half" if m.stacker.get("kind") != "mean" else "three quarters" }} of the training people and stopped on the others. Their scores were
  averaged, and a person's score for a segment was the {{ m.per_person }} over their records.
  {% if m.stacker.get("kind") != "mean" %}
  With several segments, a forest of {{ m.stacker.trees | counted("tree") }} combined them, which learnt only from scores of people
  whom a network had not been taught by.
  {% else %}
  The person's score was the mean over the segments. These scores were combined as log-odds, and shifted so that
  even odds lay midway between the cases and the controls whom the networks had not been taught by.
  {% endif %}
  {% endif %}
  {% endfor %}
kind:gait_states: >-
  Walks were decoded by hidden-state models of gait, following Bukkittu et al. {{ cite("bukkittu") }}. The likelihoods, and each state's share
  of the time and its duration, became features.
kind:gait_classifier: Kernel ridge regression classified people by those features and by their measures of gait.
model:hsmm|model:hmm trains: >-
  {% for model in ("hsmm", "hmm") if model in models %}{% set m = models[model] %}
  The model {{ m.name }} was a
  {{ "hidden semi-Markov model of at most %s states" % m.states if model == "hsmm" else "hidden Markov model of a stride, with 22 states" }},
  fitted on at most {{ m.max_walks | counted("walk") }} in {{ m.sweeps | counted("sweep") }} of Gibbs sampling, and then adapted to each
  device and {{ "class" if m.group_by == "label" else "state of medication" }} that had enough people.
  {% endfor %}
trains: >-
  {% for model, m in models.items() if model in ("recommended", "forest", "lstm", "cnn", "cnn_ensemble", "hsmm", "hmm") %}
  {% set only = [] %}
  {% for key in ("segments", "sensors") if key in m and "signals" in facts %}
  {{ only.append("the %s %s" % (key if m[key] | length > 1 else key[:-1], m[key] | listed)) or "" }}
  {% endfor %}
  {% if only %}The model {{ m.name }} used only {{ only | join("; and ") }}.{% endif %}
  {% if m.get("training_share", 1) < 1 %}
  The model {{ m.name }} learnt from {{ "%g%%" % (100 * m.training_share) }} of the training people.
  {% endif %}
  {% endfor %}
