"""People of one family tell less than strangers. test_errors.py has the rates of error."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from support.endpoints import followed, row_of, said

KEYS = {"anchors": "updrs3", "time": "month", "arm": "arm", "state": "medication", "known_groups": "stage"}
KEYS |= {"important_change": {"updrs3": 3}}


@pytest.fixture(scope="module")
def strangers():
    """Two walks in each state at each visit, in either order."""
    table = followed(80, walks=4)
    number = table["subject"].str[1:].astype(int)
    is_on = table["record"].str[-1].isin(["1", "2"]) == (number % 4 < 2)
    table = table.assign(medication=np.where(is_on, "on", "off"), stage=number % 3)
    return table.assign(speed=table["speed"] + 0.01 * is_on, sway=table["noise"] / 50 - table["speed"])


def test_being_enrolled_three_times_adds_no_certainty(strangers):
    thrice = pd.concat(
        strangers.assign(family=strangers["subject"], subject=strangers["subject"] + end) for end in "abc"
    )
    once, related, unaware = (
        pdbio.endpoints(table, **KEYS, group=group)
        for table, group in ((strangers, None), (thrice, "family"), (thrice, False))
    )
    prefixes = {"reliability": ["ci", "textbook", "practice"], "validity": ["ci", "adjusted", "within"]}
    prefixes |= {"contrasts": ["ci", "effect"], "change": ["ci", "srm"], "anchor_change": ["ci", "srm"]}
    prefixes |= {"important_change": ["ci"], "sample_size": ["ci"], "selection": ["ci"]}
    for name, prefix in [(table, prefix) for table in prefixes for prefix in prefixes[table]]:
        tables = [
            getattr(found, name).query("measure not in ('noise', 'cadence')") for found in (once, related, unaware)
        ]
        true, allowed, narrow = (np.nanmean(table[f"{prefix}_high"] - table[f"{prefix}_low"]) for table in tables)
        assert narrow < 0.75 * true, (name, prefix)
        assert 0.85 * true < allowed < 1.25 * true, (name, prefix)
    for name, column in (("known_groups", "p_value"), ("contrasts", "order_p_value")):
        true, allowed = (getattr(found, name)[column].to_numpy() for found in (once, related))
        assert allowed == pytest.approx(true, abs=0.05)
    true, allowed = (row_of(found.sample_size, "speed").people_per_arm for found in (once, related))
    assert allowed == pytest.approx(true, rel=0.1)


def test_families_of_one_change_nothing(strangers):
    alone, named = (
        pdbio.endpoints(strangers.assign(family=strangers["subject"]), **KEYS, group=group)
        for group in (False, "family")
    )
    for name in ("reliability", "validity", "known_groups", "contrasts", "change", "sample_size", "selection"):
        pd.testing.assert_frame_equal(getattr(alone, name), getattr(named, name), check_exact=True)


def test_relatives_who_are_not_alike_cost_little(strangers):
    paired = strangers.assign(family=strangers["subject"].str[1:].astype(int) // 2 + 1)
    alone, related = (
        row_of(pdbio.endpoints(paired, time="month", group=group).change, "speed") for group in (False, "family")
    )
    assert related.slope == alone.slope
    assert 1 < (related.ci_high - related.ci_low) / (alone.ci_high - alone.ci_low) < 1.2  # 1.41 for twins


def test_two_families_are_too_few(strangers):
    found = pdbio.endpoints(
        strangers.assign(family=strangers["subject"].str[1:].astype(int) // 40 + 1), **KEYS, group="family"
    )
    assert found.verdict.kind == "untested"
    assert "Change is withheld: it needs 3 families, and rests on the equal of 2.0; see the key group" in said(
        found.verdict
    )


def test_one_family_that_leaves_is_no_dropout_by_arm():
    table = followed(120)
    number = table["subject"].str[1:].astype(int)
    is_kin = (table["arm"] == "drug") & (number < 20)
    table = table.assign(family=np.where(is_kin, "F", table["subject"]))[~is_kin | (table["month"] < 6)]
    assert "Dropout differs" in said(pdbio.endpoints(table, time="month", arm="arm", group=False).verdict)
    assert "Dropout differs" not in said(pdbio.endpoints(table, time="month", arm="arm", group="family").verdict)
