# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
predicts: >-
  Acceleration was resampled to 50 Hz, and scored in windows of 2.56 s that overlapped by half. A window had the label of its centre.
body: For {{ named("body") | listed }}, all below 0.3 Hz was first removed as gravity.
kind:recommended: >-
  pdbio's recommended model had a support vector machine {{ cite("sklearn") }} with a Gaussian kernel for every two classes, on features
  of posture and movement.
model:recommended trains: >-
  Its penalty was {{ models.recommended.penalty }}, and it learnt from at most {{ models.recommended.max_windows }} windows, which were
  dropped from the largest classes first.
kind:lstm: LSTM networks on the standardised samples followed McDaniel's thesis {{ cite("mcdaniel") }}.
trains model:lstm: >-
  {% if "lstm" in models %}{% set m = models.lstm %}
  The model {{ m.name }} had {{ m.layers | counted("layer") }} of {{ [m.units_1, m.units_2, m.units_3][:m.layers] | listed }} units and a dropout
  of {{ m.dropout }}. It read {{ m.window_samples }} samples about each window's centre, and trained for at most
  {{ m.training.max_epochs | counted("epoch") }}.
  {% endif %}
