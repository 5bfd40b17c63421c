# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
endpoints: >-
  Where people had several records at one time and in one state, reliability was the intraclass correlation of absolute
  agreement for a single record {{ cite("mcgraw") }}, after the cohort's mean for each state and its drift over time had
  been removed. The lower limit of its interval allowed for one unseen error of 3.5 standard deviations. The least detectable change was 2.77 standard errors of measurement.
anchors: >-
  Validity was Spearman's correlation of people's means with {{ s.get("anchors", []) | listed }} {{ cite("bonett") }},
  also with age and sex held equal where they were known. Within people, it was the correlation of the ranks' departures
  from each person's mean, with a jackknife by person.
known_groups: Groups of {{ s.get("known_groups", []) | listed }} were compared by the Kruskal-Wallis test of people's means.
state: >-
  The two states were contrasted within people by a paired t-test, with a term for their order where at least three people
  had each order.
time: >-
  Change was estimated from each visit's mean by a linear mixed model {{ cite("laird") }}, fitted by restricted maximum
  likelihood, with a random intercept and slope for each person{{ " and a fixed intercept and slope for each arm" if "arm" in facts }}.
  A state or device that changed within people was a covariate. Standard errors came from a jackknife by person, with
  Satterthwaite's degrees of freedom. The standardised response was the mean change from the first to the last visit over
  its standard deviation, in people who were followed for at least 80% of the study's length. Sample sizes are for two
  equal arms, a slowing of {{ "%g" | format(100 * s.slowing) }}% of the {{ "control arm's" if "arm" in facts else "observed" }}
  slope, {{ "%g" | format(100 * s.power) }}% power and a two-sided level of 5%, with this study's pattern of visits.
  They were raised to allow for the error of the estimated effect.
important_change: The least important change was the measure's change that went, by regression, with the anchor's.
anchors|state|time: >-
  Among several measures, the best was chosen and scored in five folds by person (seed {{ s.seed }}). Measures
  that failed on reliability, validity, range or completeness in a fold's training people were not candidates there. The
  variance of the score was taken 2.5 times, since the folds share people.
state|time: >-
  A composite was fitted and scored in the same folds, from the measures' mean responses and their shrunk covariance
  {{ cite("ledoit") }}.
always: >-
  Intervals are of 95%, and were widened where the Shapiro-Wilk test rejected normality. If people were related,
  intervals and tests took a design effect from a jackknife by family, and degrees of freedom from the families. The false discovery rate was held
  at 5% across measures {{ cite("benjamini") }}.
