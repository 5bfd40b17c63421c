import subprocess
from collections import namedtuple

import pytest

from support import slurm
from support.manual import DOCS, follow
from support.workflow import (
    checksums,
    command,
    copy_checkout,
    pdbio,
    slow,
    small_study,
    snakemake,
    start_pdbio,
    wait_for,
)

STUDY = {"people": 3, "models": ["freeze_index", "m6"]}
Job = namedtuple("Job", "id state comment memory time node")


def test_three_nodes_give_the_local_results_although_one_dies_and_a_job_is_cancelled(tmp_path):
    with slurm.cluster(nodes=3, cpus=1) as daemons:
        cluster = small_study(copy_checkout(tmp_path / "cluster"), **STUDY)
        with (tmp_path / "output").open("w") as output:
            words = command(cluster, "--profile", "slurm", "--slurm-init-seconds-before-status-checks", "2")
            run = subprocess.Popen(words, cwd=cluster, stdout=output, stderr=output)

        def running_network(other_than=None):
            assert run.poll() is None, (tmp_path / "output").read_text()[-6000:]
            networks = (job for job in queued("RUNNING") if "fit_network" in job.comment and job != other_than)
            return next(networks, None)

        try:
            wait_for(lambda: run.poll() is not None or list(cluster.glob("logs/s/fit_network/*/*.log")), 600)
            orphaned = wait_for(running_network, 600)
            slurm.cut_power(daemons[orphaned.node])
            cancelled = wait_for(lambda: running_network(other_than=orphaned), 600)
            slurm.ask("scancel", cancelled.id)
            assert run.wait(900) == 0, (tmp_path / "output").read_text()[-6000:]
        finally:
            run.kill()
        jobs = queued("all")
        assert slurm.ask("sinfo", "--noheader", f"--nodes={orphaned.node}", "--format=%T").startswith("down")

    completed = [job for job in jobs if job.state == "COMPLETED"]
    assert {job.node for job in completed} == set(daemons)
    (moved,) = (job for job in completed if job.id == orphaned.id)
    assert moved.node != orphaned.node
    assert [(job.id, job.state) for job in jobs if job not in completed] == [(cancelled.id, "CANCELLED")]
    (retry,) = (job for job in completed if job.comment == cancelled.comment)
    assert (cancelled.memory, cancelled.time) == ("4000M", "1:00:00")
    assert (retry.memory, retry.time) == ("8000M", "2:00:00")
    assert len(jobs) < len(list(cluster.glob("logs/**/*.log"))) / 2 + 1, "short steps should share submissions"

    local = small_study(tmp_path / "local", **STUDY)
    snakemake(local, "--cores", "2")
    assert checksums(cluster / "results") == checksums(local / "results")


def test_the_lock_of_a_killed_run_stays_while_its_job_is_queued(tmp_path):
    small_study(tmp_path, **STUDY)
    with slurm.cluster(nodes=1, cpus=1):
        slurm.ask("scontrol", "update", "PartitionName=test", "State=DOWN")  # jobs are taken, and do not start
        with start_pdbio(tmp_path, "run", "--profile", "slurm") as run:
            try:
                wait_for(lambda: queued("PENDING"), 120)
            finally:
                run.kill()
        assert "another run is at work" in pdbio(tmp_path, "run", succeeds=False)


@slow
def test_the_tutorial_for_a_cluster_does_what_it_says(tmp_path):
    with slurm.cluster(nodes=1, cpus=2):
        printed = follow(DOCS / "tutorials/mri_cluster.md", tmp_path)
        states = slurm.ask("squeue", "--noheader", "--states=all", "--format=%T").split()
    assert set(states) == {"COMPLETED"}
    assert printed.count("Left-Putamen") == 2
    assert (tmp_path / "results/heads/review.html").exists()


def queued(states):
    lines = slurm.ask("squeue", "--noheader", f"--states={states}", "--format=%i|%T|%k|%m|%l|%N").splitlines()
    return [Job(*line.split("|")) for line in lines]


def test_an_existing_configuration_is_never_touched(tmp_path, monkeypatch):
    (theirs := tmp_path / "slurm.conf").write_text("ClusterName=theirs")
    monkeypatch.setattr(slurm, "CONFIGURATION", theirs)
    monkeypatch.setattr(slurm, "_PROGRAMS", ())
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 0)
    monkeypatch.setenv("PDBIO_TEST_SLURM", "1")
    with pytest.raises(pytest.skip.Exception, match="its own Slurm configuration"), slurm.cluster(nodes=1, cpus=2):
        pass
    assert theirs.read_text() == "ClusterName=theirs"
