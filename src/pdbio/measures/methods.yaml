# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
measures: Signals were resampled to 100 Hz, and the vertical was found from gravity.
part:back|part:chest|part:pocket: >-
  On the trunk, on the thigh or in a pocket, heel strikes were taken from the vertical acceleration, and step lengths from an inverted
  pendulum {{ cite("zijlstra") }} that also used the changes of forward speed.
part:foot|part:shank: >-
  On a foot or shank, heel strikes were taken as the ends of the swings. Where there was a gyroscope, stride lengths came from integrating
  acceleration between mid-stances.
part:back|part:chest|part:pocket|part:shank: A person whose height was not given was taken to be 1.7 m tall.
part:back|part:chest|part:pocket|part:foot|part:shank: >-
  A walking bout ended at a break of more than 3 s. Variability left out turns, starts and stops. Where there was a gyroscope, turns were
  rotations of 45 degrees or more about the vertical {{ cite("elgohary") }}.
part:hand: >-
  On a wrist or hand, tremor was a lasting spectral peak at 3.3 to 12 Hz that held at least 40% of the power in frames of 2.48 s. Arm
  swing during walking was taken from the gyroscope, where there was one.
always: Where a short recording held a repeated movement, its rate, size and decrement were measured.
freezes: >-
  Freezes were found by pdbio's pretrained model, which was fitted on three public data sets {{ cite("daphnet", "turning", "oday") }}. It
  scored windows of 4 s every 0.5 s, clipped at ±6 g and ±35 rad/s and resampled to 64 Hz, by a linear model of hasty, small and irregular
  steps. Episodes up to 1 s apart were merged, and then those shorter than 1 s were dropped.
