"""The windows that every model is scored on: UCI HAR's 2.56 s, overlapping by half."""

RATE_HZ = 50
WINDOW_SAMPLES = 128
STEP_SAMPLES = WINDOW_SAMPLES // 2
