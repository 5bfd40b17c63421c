# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
freezers_only: People who never froze were left out.
predicts: >-
  {{ ([ "Acceleration was clipped at ±6 g" ] * ("sensor:acc" in facts)
  + [ "any gyroscope was clipped at ±35 rad/s" ] * ("sensor:gyr" in facts)) | listed | capitalize }}, and the signals were
  resampled to 64 Hz.
kind:signs|kind:causal_signs|kind:recommended|kind:causal|kind:freeze_index|kind:plugin|kind:estimator: >-
  The detectors scored windows of 4 s every 0.5 s. A window had the label of its centre
  {{- ", or for the model causal of its end" if "model:causal" in facts }}
  {{- ", and the %s s before an onset formed a class of their own" % s.pre_s if s.pre_s }}.
kind:signs|kind:causal_signs: >-
  For {{ (["recommended"] * ("kind:signs" in facts) + ["causal"] * ("kind:causal_signs" in facts)) | listed }}, each
  sensor got a fixed score for legs that move in hasty, small and irregular steps, and a second for steps that were
  hastier than the person's own walking.
  {% if "pretrained" in facts %}
  A linear model turned the two into the log-odds of a freeze.
  {% else %}
  A linear model turned the two, and a correction by gradient-boosted trees {{ cite("lightgbm") }} whose weight could be
  zero, into the log-odds of a freeze.
  {% endif %}
  The sensors' log-odds were averaged, with most weight on those near the ankle. A logistic regression told the time
  before an onset from other time without a freeze.
kind:signs: >-
  The model recommended also used the time before and after each window, and its log-odds were smoothed by a Gaussian with a
  standard deviation of 0.75 s.
kind:causal_signs: The model causal used past samples only, and was not smoothed.
kind:signs|kind:causal_signs trains: >-
  {% for name in ("recommended", "causal") if name in models %}{% set m = models[name] %}
  The trees of {{ name }} had {{ m.rounds | counted("round") }}
  {%- if m.augmented_copies %} and also learnt from {{ m.augmented_copies | counted("copy", "copies") }} of each recording
  with another size and speed, one of them with simulated rests{% endif %}; its linear model and threshold were fitted on
  held-out scores from {{ m.inner_folds }} inner folds of the training people
  {{- ", or from whole data sets where several of those had freezes" if "by_source" in s.protocols }}.
  {% endfor %}
kind:signs|kind:causal_signs borrows recalibrated: >-
  For those models, the slope and shift of the log-odds and the threshold were fitted anew on
  {{ s.recalibrate | length | counted("person", "people") }} of this study, whom all scores leave out.
kind:signs|kind:causal_signs predicts: >-
  A window was called frozen from a threshold. Of the thresholds whose F1 over windows came within 2% of the best, it was
  the one that best matched the labelled share of time frozen
  {{- " in the data that the model had been fitted on" if "borrows" in facts and "recalibrated" not in facts }}.
kind:recommended: >-
  The model recommended, from pdbio 0.1, added the log-odds of gradient-boosted trees {{ cite("lightgbm") }} and of a linear
  model for each accelerometer, smoothed them by a Gaussian with a standard deviation of 1 s, and averaged them over the sensors. It
  called a freeze from its stored threshold.
kind:causal: >-
  The model causal, from pdbio 0.1, added the log-odds of gradient-boosted trees {{ cite("lightgbm") }} and of a linear model
  for each accelerometer, from past samples only. It called a freeze from its stored threshold.
kind:freeze_index: >-
  The model freeze_index {{ cite("daphnet") }} called a freeze where the power at 3 to 8 Hz over that at 0.5 to 3 Hz, and
  the sum of the two, both passed thresholds. Those gave the greatest sum of sensitivity and specificity in the training
  people. It used the lowest accelerometer's vertical, or else a gyroscope.
kind:cnn|kind:bilstm: >-
  The networks followed Mostafa's thesis {{ cite("mostafa") }}. They classified windows of the acceleration's magnitude at the
  {{ named("thesis_site") | listed("or") }}, which were {{ named("window_s") | listed("or") }} s long and did not overlap. The window
  before an onset formed a class of its own, and SMOTE {{ cite("smote") }} evened out the training classes.
min_max: Each recording's magnitude was first scaled to run from 0 to 1.
kind:cnn: >-
  {% set views = {"rp": "recurrence plots (m1)", "stft": "short-time Fourier transforms (m2)", "haar": "Haar wavelet transforms (m3)",
  "pwvd": "pseudo Wigner-Ville distributions (m4)"} %}
  Convolutional networks saw {{ views.items() | selectattr("0", "in", named("view")) | map("last") | listed }}, as images of
  {{ named("image_px") | listed("or") }} pixels a side.
kind:bilstm: >-
  {% set views = {"raw": "the samples (m5)", "features": "features of the window (m6)"} %}
  Bidirectional LSTMs saw {{ views.items() | selectattr("0", "in", named("view")) | map("last") | listed }}.
kind:stack: The model m7 was a network on those networks' scores.
kind:average: The model m8 was the average of those networks.
kind:vote: The model m9 was the majority vote of those networks.
leaks: >-
  Under the random split alone, these further leaks or liberties were switched on, to measure what they add:
  {{ s.thesis.leaks | join(", ") }}. Those scores say nothing of new data.
merges: >-
  Consecutive windows that were called frozen formed an episode. Episodes up to {{ s.episodes.merge_gap_s }} s apart were merged, and
  then those shorter than {{ s.episodes.min_duration_s }} s were dropped.
model:causal: The episodes of the model causal were its runs of windows called frozen, and were neither merged nor dropped.
scored: >-
  Called and labelled episodes were paired one to one, in as many pairs as possible, and a pair had to share at least a quarter of
  the time that the two covered together. A labelled episode without a partner was missed, and a called one was a false alarm.
  Only labelled time was judged. The AUROC was also taken within each person who had time both with and without freezes.
