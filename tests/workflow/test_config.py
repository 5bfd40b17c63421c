import pytest
import yaml

from pdbio.errors import InputError
from pdbio.workflow.configuration._analyses import read_schema
from pdbio.workflow.configuration._config import resolve
from pdbio.workflow.plans._studies import plan_studies
from support.data import sensor_table, write_table_study
from support.workflow import ROOT, SMALL, small_study


def settings(study, **top):
    return resolve({"studies": {"s": study}, **top}, ROOT / "config").studies


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"modles": ["m1"]}, "study s: unknown key 'modles'; the nearest is 'models'"),
        ({"models": ["recomended"]}, "study s: models: unknown value 'recomended'; the nearest is 'recommended'"),
        ({"analysis": "freezng"}, "study s: analysis: unknown value 'freezng'; the nearest is 'freezing'"),
        ({"units": {"acc": "m/s^2"}}, "study s: units.acc: unknown value 'm/s^2'; the nearest is 'm/s2'"),
        ({"thesis": {"cnn": {"filter": [1]}}}, "study s: thesis.cnn: unknown key 'filter'; the nearest is 'filters'"),
        ({"folds": 1}, "study s: folds: 1 is less than the minimum of 2"),
        ({"pre_s": float("nan")}, "study s: pre_s: 'nan' is not of type 'number'"),
        ({"thesis": 3}, "study s: thesis: needs keys with values"),
    ],
)
def test_a_mistake_is_named_with_its_study_key_and_nearest_spelling(change, message):
    with pytest.raises(InputError) as raised:
        settings(SMALL | change)
    assert str(raised.value).startswith(message)


def test_mistakes_outside_a_studys_settings():
    with pytest.raises(InputError, match="'analisys'; the nearest is 'analysis'"):
        settings({"analisys": "freezing"})
    with pytest.raises(InputError, match="'presett'; the nearest is 'preset'"):
        settings(SMALL, presett="quick")
    with pytest.raises(InputError, match="a study's name is a folder's"):
        resolve({"studies": {"../up": SMALL}}, ROOT / "config")


def test_a_study_overrides_its_preset_which_overrides_the_standard():
    study = yaml.safe_load(
        "{analysis: Freezing, format: daphnet, models: M1, thesis: {cnn: {training: {learning_rate: 1e-2}}}}"
    )
    resolved = settings(study, preset="paper", seed=7)
    training = resolved["s"]["thesis"]["cnn"]["training"]
    assert list(resolved) == ["s"]
    assert (training["learning_rate"], training["max_epochs"], training["optimiser"]) == (0.01, 500, "rmsprop")
    assert (resolved["s"]["models"], resolved["s"]["seed"]) == (["m1"], 7)


def test_the_demo_runs_until_a_study_is_written():
    template = yaml.safe_load((ROOT / "config" / "template.yaml").read_text())
    studies = resolve(template, ROOT / "config").studies
    assert studies
    assert all("simulate" in study for study in studies.values())


def test_the_manual_lists_every_key():
    def keys(properties):
        for key, inner in properties.items():
            yield key
            yield from keys(inner.get("properties", {}))

    schema = read_schema(ROOT / "config")
    manual = (ROOT / "docs" / "configuration.md").read_text()
    parts = [schema["top"]["properties"], schema["study"], *schema["analyses"].values()]
    assert {key for part in parts for key in keys(part) if f"{key}`" not in manual} == set()


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(small_study(tmp_path))
    write_table_study(tmp_path / "two", {"a": sensor_table(), "b": sensor_table()})
    return lambda **studies: plan_studies(resolve({"studies": studies}, ROOT / "config").studies, [])


CLINIC = {"analysis": "freezing", "format": "table", "path": "two", "model_from": "s"}


@pytest.mark.parametrize(
    ("own", "other", "cause"),
    [
        ({"path": "nowhere"}, {}, "study s: nowhere: no such folder"),
        ({"sites": ["ankel"]}, {}, "study s: sites: unknown site 'ankel'; the nearest is 'ankle'"),
        ({"format": "table", "path": "two"}, {}, "study s: two: too few people; 2"),
        ({}, {"model_from": "ss"}, "unknown study 'ss'; the nearest is 's'"),
        ({}, {"model_from": "clinic"}, "study clinic trains no models"),
        ({}, {"models": ["causal"]}, "unknown model 'causal'"),
        ({"sites": ["trunk"]}, {}, "shares no site"),
    ],
)
def test_what_is_bound_to_fail_is_found_before_any_job(plan, own, other, cause):
    _, problems = plan(s=SMALL | own, clinic=CLINIC | other)
    assert cause in next(iter(problems.values()))


def test_a_sweep_names_its_models_and_lends_those_that_fit(plan):
    sweep = {"models": ["m2"], "thesis": {"sites": ["ankle", "trunk"], "window_s": [1, 2.5]}}
    plans, _ = plan(s=SMALL | sweep, clinic=CLINIC)
    assert list(plans["s"].catalogue.offered) == ["m2_ankle_1s", "m2_ankle_2.5s", "m2_trunk_1s", "m2_trunk_2.5s"]
    assert list(plans["clinic"].catalogue.offered) == ["m2_ankle_1s", "m2_ankle_2.5s"]
