"""The motor measures among a record's features, in a clinician's words and units."""

_BY_UNIT = {
    "brisk_speed_{}_s": ("speed of the brisk movements", "{}/s"),
    "usual_speed_{}_s": ("usual speed of movement", "{}/s"),
    "slowest_speed_{}_s": ("movement in the quietest moments", "{}/s"),
    "speed_change_{}_s2": ("vigour of speeding up and slowing down", "{}/s²"),
    "size_{}": ("size of the repeated movement", "{}"),
    "peak_speed_{}_s": ("peak speed of the repeated movement", "{}/s"),
}
WORDS = {
    **{
        name.format(one): (words, unit.format(one)) for name, (words, unit) in _BY_UNIT.items() for one in ("deg", "cm")
    },
    "fading_percent": ("slowing from the first third to the last", "%"),
    "paused_percent": ("time spent in pauses", "%"),
    "jerkiness_hz": ("jerkiness", "Hz"),
    "ripple_percent": ("ripple of 6 to 10 Hz on the movement", "%"),
    "rhythm": ("rhythm", "0 to 1"),
    "tremor_share": ("time with tremor", "share"),
    "frequency_hz": ("frequency of the tremor", "Hz"),
    "severity": ("severity of tremor", "log10 mg"),
    "rate_hz": ("rate of the repeated movement", "Hz"),
    "size_decrement_percent": ("decrement in size", "%"),
    "speed_decrement_percent": ("decrement in speed", "%"),
    "rate_decrement_percent": ("decrement in rate", "%"),
    "size_cv_percent": ("variability in size", "%"),
    "interval_cv_percent": ("variability in timing", "%"),
    "hesitations": ("hesitations", "count"),
    "speed_m_s": ("walking speed", "m/s"),
    "stride_length_m": ("stride length", "m"),
    "cadence_per_min": ("cadence", "steps/min"),
    "stride_time_cv_percent": ("variability of stride time", "%"),
    "stride_length_cv_percent": ("variability of stride length", "%"),
    "step_time_asymmetry_percent": ("asymmetry of step time", "%"),
    "turn_peak_speed_deg_s": ("peak turning speed", "deg/s"),
    "turn_duration_s": ("duration of a turn", "s"),
    "turns_per_hour": ("rate of turns", "per hour"),
}
