"""Each statistic against R, statsmodels or a published example, on the same table."""

import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import pdbio
from pdbio.endpoints._sample_size import people_per_arm
from support.endpoints import followed, row_of

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed, with psych, lme4 and nlme")


def in_r(table, code):
    """The numbers that `code` gives of the data frame `d`."""
    script = f'd <- read.csv(file("stdin")); cat(sprintf("%.12g", suppressMessages(unlist({{{code}}}))))'
    done = subprocess.run(["Rscript", "-e", script], input=table.to_csv(index=False), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return np.loadtxt(io.StringIO(done.stdout))


def retested(people, records, seed):
    random = np.random.default_rng(seed)
    values = random.normal(10, 2, (people, 1)) + random.normal(0.3 * np.arange(records), 1, (people, records))
    return pd.DataFrame(values).rename_axis("subject").reset_index().melt("subject", var_name="record", value_name="y")


def test_the_icc_of_shrout_and_fleisss_six_targets():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    table = pd.DataFrame({"subject": np.repeat(list("abcdef"), 4), "y": np.ravel(ratings)})
    row = row_of(pdbio.endpoints(table).reliability, "y")
    assert (row.icc, row.sem**2) == pytest.approx((0.29, 6.26), abs=0.005)  # their ICC(2,1) and within mean square


@needs_r
@pytest.mark.parametrize(("people", "records"), [(15, 2), (60, 4)])
def test_the_icc_and_its_interval_equal_psychs(people, records):
    table = retested(people, records, 1)
    row = row_of(pdbio.endpoints(table).reliability, "y")
    wide = table.pivot(index="subject", columns="record", values="y")
    expected = in_r(wide, 'psych::ICC(d, lmer = FALSE)$results[2, c("ICC", "lower bound", "upper bound")]')
    assert [row.icc, row.textbook_low, row.textbook_high] == pytest.approx(expected, abs=1e-8)
    assert (row.ci_low < row.textbook_low, row.ci_high) == (True, row.textbook_high)
    assert row.sem == pytest.approx(np.sqrt(wide.var(axis=1).mean()))
    assert row.mdc95 == pytest.approx(2.7718 * row.sem, rel=1e-4)
    practice = stats.ttest_rel(wide[1], wide[0])
    assert [row.practice_low, row.practice_high] == pytest.approx(list(practice.confidence_interval()))
    enough = row.records_for_icc_80 + np.array([-1, 0])
    assert list(enough * row.icc / (1 + (enough - 1) * row.icc) >= 0.8) == [False, True]


@needs_r
def test_with_unequal_numbers_of_records_the_icc_is_near_lme4s():
    table = retested(200, 5, 2)
    table = table[table["record"] < 2 + table["subject"] % 4]
    row = row_of(pdbio.endpoints(table).reliability, "y")
    fit = "as.data.frame(lme4::VarCorr(lme4::lmer(y ~ (1 | subject) + (1 | record), d)))$vcov"
    variances = in_r(table, fit)
    assert row.icc == pytest.approx(variances[0] / variances.sum(), abs=0.01)
    assert row.sem == pytest.approx(np.sqrt(variances[1:].sum()), rel=0.02)


@needs_r
def test_correlations_and_known_groups_equal_rs():
    table = followed(40, seed=3).assign(stage=lambda own: own["subject"].str[1:].astype(int) % 3)
    found = pdbio.endpoints(table, anchors="updrs3", time="month", known_groups="stage")
    row, groups = row_of(found.validity, "speed"), row_of(found.known_groups, "speed", level="0")
    expected = in_r(
        table.assign(male=1 * (table["sex"] == "male")),
        "m <- aggregate(cbind(speed, updrs3, age, male, stage) ~ subject, d, mean);"
        't <- cor.test(m$speed, m$updrs3, method = "spearman", exact = FALSE);'
        'p <- psych::partial.r(cor(m[2:5], method = "spearman"), 1:2, 3:4)[1, 2];'
        "a <- anova(lm(rank(updrs3) ~ subject + rank(speed), d));"
        "c(t$estimate, t$p.value, p, sqrt(a[2, 2] / sum(a[2:3, 2])), kruskal.test(speed ~ stage, m)$p.value)",
    )
    assert [row.rho, row.p_value, row.rho_adjusted, -row.rho_within, groups.p_value] == pytest.approx(
        expected, rel=1e-6
    )
    q_values = in_r(found.validity, 'p.adjust(d$p_value, "BH")')
    assert list(found.validity["q_value"]) == pytest.approx(q_values, rel=1e-6)


@needs_r
def test_a_crossover_equals_rs_model_with_people_and_periods():
    random = np.random.default_rng(4)
    table = pd.DataFrame({"subject": np.repeat(np.arange(24), 2), "visit": [1, 2] * 24})
    table["drug"] = np.where((table["subject"] < 17) == (table["visit"] == 1), "off", "on")
    table["y"] = random.normal(table["subject"] + 0.5 * (table["drug"] == "on") + table["visit"], 0.5)
    row = row_of(pdbio.endpoints(table, state="drug").contrasts, "y")
    code = "f <- lm(y ~ drug + visit + factor(subject), d); c(coef(f)[2:3], confint(f)[2, ], coef(summary(f))[2, 4])"
    assert [row.difference, row.order_effect, row.ci_low, row.ci_high, row.p_value] == pytest.approx(in_r(table, code))


def test_without_an_order_students_sleep_data_gives_the_paired_test():
    extra = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2, 1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]
    table = pd.DataFrame({"subject": list("abcdefghij") * 2, "drug": np.repeat(["d", "l"], 10), "extra": extra})
    row = row_of(pdbio.endpoints(table, state={"column": "drug", "levels": ["d", "l"]}).contrasts, "extra")
    assert (row.difference, row.effect_size, row.p_value, row.ci_low) == pytest.approx(
        (1.58, 1.2846, 0.002833, 0.7001), rel=1e-3
    )
    assert row.ci_high > 2.46  # Student's limit, widened towards the one who gained 4.6 hours


@needs_r
def test_slopes_with_missed_visits_and_uneven_times_equal_lme4s_and_nlmes():
    table = followed(80, seed=5, missed=0.25, jitter=0.7)
    found = pdbio.endpoints(table, time="month", arm="arm").change
    placebo, difference = (row_of(found, "speed", group=group) for group in ("placebo", "drug - placebo"))
    expected = in_r(
        table.assign(drug=1 * (table["arm"] == "drug"), speed=100 * table["speed"]),
        "a <- coef(summary(lme4::lmer(speed ~ month * drug + (month | subject), d)));"
        'b <- nlme::fixef(nlme::lme(speed ~ month * drug, d, ~ month | subject, control = list(opt = "optim")));'
        "c(a[c(2, 4), 1], b[c(2, 4)], a[4, 2]) / 100",
    )
    assert [placebo.slope, difference.slope] * 2 == pytest.approx(expected[:4], rel=1e-3)
    assert (difference.ci_high - difference.ci_low) / 4 == pytest.approx(expected[4], rel=0.1)


def test_slopes_with_the_state_held_equal_equal_statsmodels():
    table = followed(40, seed=6, missed=0.2)
    table["medication"] = np.where(np.random.default_rng(0).random(len(table)) < table["month"] / 15, "on", "off")
    table["speed"] = 100 * table["speed"] + 10 * (table["medication"] == "on")
    found = pdbio.endpoints(table, time="month", arm="arm", state="medication").change
    fit = smf.mixedlm("speed ~ month * arm + medication", table, groups="subject", re_formula="~month").fit(
        method="powell"
    )
    assert row_of(found, "speed", group="drug").slope == pytest.approx(fit.params["month"], rel=2e-3)
    assert row_of(found, "speed", group="drug - placebo").slope == pytest.approx(
        -fit.params["month:arm[T.placebo]"], rel=2e-3
    )


def test_with_complete_visits_the_test_is_welchs_of_each_persons_slope():
    table = followed(31, seed=7)
    found = pdbio.endpoints(table, anchors="updrs3", time="month", arm="arm", important_change={"updrs3": 4})
    wide = table.pivot(index=["arm", "subject"], columns="month")
    slopes = wide["speed"].apply(lambda own: np.polyfit(own.index, own, 1)[0], axis=1)
    welch = stats.ttest_ind(slopes["drug"], slopes["placebo"], equal_var=False)
    row = row_of(found.change, "speed", group="drug - placebo")
    assert [row.ci_low, row.ci_high, row.p_value] == pytest.approx(
        [*welch.confidence_interval(), welch.pvalue], rel=1e-6
    )
    changes = pd.DataFrame({name: wide[name][12] - wide[name][0] for name in ("speed", "updrs3")})
    row, responses = (
        row_of(found.change, "speed", group="placebo"),
        changes.loc["placebo"].agg(lambda own: own.mean() / own.std()),
    )
    assert [row.srm, row.anchor_srm] == pytest.approx(list(responses))
    assert row_of(found.sample_size, "speed").slope_sd == pytest.approx(slopes["placebo"].std())
    line = stats.linregress(changes["updrs3"], changes["speed"])
    assert row_of(found.important_change, "speed").important_change == pytest.approx(4 * line.slope)


@needs_r
@pytest.mark.parametrize("duration", [None, 24])
def test_a_large_pilots_sample_size_is_rs_from_lme4s_variances(duration):
    table = followed(1000, seed=8, slowing=0)
    row = row_of(pdbio.endpoints(table, time="month", features="speed", duration=duration).sample_size, "speed")
    expected = in_r(
        table.assign(speed=100 * table["speed"]),
        f"f <- lme4::lmer(speed ~ month + (month | subject), d); t <- seq(0, {duration or 12}, length.out = 5);"
        "v <- lme4::VarCorr(f)$subject[2, 2] + sigma(f)^2 / sum((t - mean(t))^2);"
        "power.t.test(delta = 0.3 * abs(lme4::fixef(f)[2]), sd = sqrt(v), power = 0.8)$n",
    )
    assert 0 <= row.people_per_arm - expected < 1.5


def test_people_per_arm_are_cohens():
    assert [people_per_arm(effect, 0.8) for effect in (0.2, 0.5, 0.8)] == [394, 64, 26]  # 393.4, 63.8 and 25.5
