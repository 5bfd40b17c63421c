# This analysis's sentences of the methods. report/methods.yaml explains the keys, and has the references.
more_data: The data sets {{ s.more_data | join(", ") }} were added to the study's own.
kind:signs|kind:causal_signs: >-
  Each accelerometer and gyroscope was scored in windows of 4 s every 0.5 s, resampled to 64 Hz. A fixed score for legs that move
  in hasty, small and irregular steps was corrected by gradient-boosted trees {{ cite("lightgbm") }}, and averaged over the sensors. The
  trees' weight, the calibration and the threshold came from inner folds of the training people.
kind:signs: The model recommended used the time before and after each window, and its log-odds were smoothed.
kind:causal_signs: The model causal used past samples only.
pretrained: pdbio's pretrained models were fitted on three public data sets {{ cite("daphnet", "turning", "oday") }}.
kind:recommended: >-
  The model recommended scored windows of 4 s with gradient-boosted trees {{ cite("lightgbm") }}, a linear model and the freeze index.
kind:causal: The model causal scored each moment from past samples only, with gradient-boosted trees {{ cite("lightgbm") }}.
model:freeze_index: The freeze index followed {{ cite("daphnet") }}.
model:m1|model:m2|model:m3|model:m4|model:m5|model:m6|model:m7|model:m8|model:m9: >-
  The models named m1 to m9 were networks on time-frequency images, raw signals or features, or their ensembles, with
  training classes balanced by SMOTE {{ cite("smote") }}.
min_max: Each recording's magnitude was first scaled to run from 0 to 1.
leaks: >-
  Under the random split alone, these further leaks or liberties were switched on, to measure what they add:
  {{ s.thesis.leaks | join(", ") }}. Those scores say nothing of new data.
