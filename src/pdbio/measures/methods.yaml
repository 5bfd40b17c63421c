# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
measures: >-
  Gyroscope offsets were estimated from still periods, and accelerometers were calibrated against gravity where the still postures allowed
  it. Signals were resampled to 100 Hz, and the vertical was found from gravity. Boosted trees told level walking from stairs, running,
  cycling and other movement, second by second. They had been fitted on five public data sets and on simulated signals. Only level walking
  was measured as walking. Where people were followed for days, a day was valid with 12 h of wear between 7:00 and 22:00 of their own
  time, and only valid days entered their figures.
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
  On a wrist or hand, tremor was a lasting spectral peak at 3.3 to 12 Hz that held at least 40% of the power in frames of 2.48 s, while the
  limb kept its posture. Steps were the crests of the acceleration's magnitude at the pace of walking. Arm swing during walking was taken
  from the gyroscope, where there was one.
always: In a task of repeated movements, their rate, size and decrement were measured.
freezes: >-
  Freezes were found by pdbio's pretrained model, which was fitted on three public data sets {{ cite("daphnet", "turning", "oday") }}. It
  scored windows of 4 s every 0.5 s, clipped at ±6 g and ±35 rad/s and resampled to 64 Hz, by a linear model of hasty, small and irregular
  steps. Episodes up to 1 s apart were merged, and then those shorter than 1 s were dropped. An episode counted only in
  an upright person, and needed more evidence the further it lay from steps.
