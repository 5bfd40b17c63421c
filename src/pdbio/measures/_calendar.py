"""Whose each minute is, where it lies in the wearer's day, and whether that day was worn enough to count."""

import numpy as np
import pandas as pd

from pdbio.measures._columns import KEYS
from pdbio.measures._ledger import MINUTE_S, Ledger, group_numbers
from pdbio.measures._tables import Collector
from pdbio.recordings import DATES_S

HOUR_S, DAY_S = 3600, 86_400
# As in Mobilise-D. A clock without dates tells no daytime, so any hour counts there.
DAYTIME_H, VALID_FROM_H = (7, 22), 12
# Files of one date make one day together. Without dates, each record has days of its own.
DAY = ["subject", "site", "undated_record", "day"]


def calendar(ledger: Ledger, found: Collector) -> pd.DataFrame:
    """A row for each of the ledger's minutes. `local_s` and `hour` are empty without the wearer's own dates, and `day`
    is then too in a short recording. `is_followed` marks daily life: a valid day, or a device that ran for a whole one.
    """
    local_s, day = np.full(len(ledger), np.nan), np.full(len(ledger), "", object)
    for keys, code in found.codes.items():
        own = slice(*ledger.code.searchsorted((code, code + 1)))
        start_s, (changes_s, offsets_s) = ledger.start_s[own], found.zone_offsets_s[keys[:3]].T
        if len(start_s) and DATES_S[0] < start_s[0] <= start_s[-1] < DATES_S[1] and not np.isnan(offsets_s[0]):
            local_s[own] = start_s + offsets_s[np.maximum(changes_s.searchsorted(start_s + MINUTE_S) - 1, 0)]
            day[own] = (local_s[own] // DAY_S).astype("datetime64[D]").astype(str)
        elif len(start_s) * MINUTE_S >= VALID_FROM_H * HOUR_S:
            day[own] = [f"day {number + 1:.0f}" for number in (start_s - start_s[0]) // DAY_S]
    hour, worn_s = local_s % DAY_S // HOUR_S, ledger.seconds("searched", "worn")
    names = np.array(list(found.codes), object).reshape(-1, len(KEYS))[ledger.code]
    texts = dict(zip(KEYS, names.T, strict=True)) | {"day": day}
    texts["undated_record"] = np.where(np.isnan(local_s), texts["record"], "")
    daytime_s = np.where((hour < DAYTIME_H[0]) | (hour >= DAYTIME_H[1]), 0, worn_s)
    day_number = group_numbers(texts[name] for name in DAY)
    is_valid = (np.bincount(day_number, daytime_s)[day_number] > VALID_FROM_H * HOUR_S - MINUTE_S) & (day != "")
    runs_for_a_day = np.bincount(ledger.code)[ledger.code] * MINUTE_S >= DAY_S
    return pd.DataFrame(
        {name: pd.array(values, "str") for name, values in texts.items()}
        | {"start_s": ledger.start_s, "local_s": local_s, "hour": pd.array(hour, "Int64"), "worn_s": worn_s}
        | {"daytime_s": daytime_s, "is_valid": is_valid, "is_followed": is_valid | runs_for_a_day}
    )
