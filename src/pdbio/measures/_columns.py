"""The tables of measures, and their columns."""

KEYS = ["subject", "record", "segment", "site"]
STATES = ("not_worn", "asleep", "lying", "still", "walking", "stairs", "running", "cycling", "frozen", "other")
_SPAN = ("start_s", "end_s", "duration_s")
_TREMOR = ("frequency_hz", "amplitude_g", "amplitude_deg_s")
EVENTS = {
    "timeline": [*_SPAN, "state"],
    "bouts": [
        *("bout", *_SPAN, "steps", "cadence_per_min", "step_time_s", "stride_time_s"),
        *("stride_length_m", "speed_m_s", "steady_s", "stride_time_cv_percent", "stride_length_cv_percent"),
        *("step_time_asymmetry_percent", "assumed", "stance_percent", "swing_percent", "double_support_percent"),
    ],
    "steps": ["time_s", "side", "bout", "stride_length_m"],
    "turns": [*_SPAN, "angle_deg", "peak_speed_deg_s", "steps"],
    "transitions": [*_SPAN, "kind"],
    "tremor": [*_SPAN, "tremor_share", *_TREMOR, "severity"],
    "tremor_episodes": [*_SPAN, *_TREMOR],
    "arm_swing": [*_SPAN, "swings", "range_deg", "peak_speed_deg_s"],
    "repetitions": [
        *(*_SPAN, "cycles", "rate_hz", "size_deg", "size_cm", "peak_speed_deg_s"),
        *("peak_speed_cm_s", "size_decrement_percent", "speed_decrement_percent", "rate_decrement_percent"),
        *("size_cv_percent", "interval_cv_percent", "hesitations"),
    ],
    "freezes": [*_SPAN, "peak_p_freeze"],
    "tug": [
        *("start_s", "end_s", "tug_s", "rise_s", "walk_out_s", "turn_s", "walk_back_s", "turn_to_sit_s", "sit_down_s")
    ],
    "sway": [*_SPAN, "rms_m_s2", "area_m2_s4", "jerk_m_s3", "frequency_hz"],
}
SUMMARIES = ("summary", "minutes", "hours", "days", "around_doses")
RESULTS = (*EVENTS, *SUMMARIES)
# What the summaries are made from besides. `searched` has the time in which a `thing` could have been found, and
# `hand` has rows for each minute of the clock.
COLLECTED = EVENTS | {
    "searched": [*_SPAN, "thing"],
    "hand": [*_SPAN, "vigour_mg", "vigour_deg_s", "tremor_share", "severity", "rest_s"],
    "tremor_frames": [*_SPAN, *_TREMOR],
}
