import subprocess

import pytest

from support import slurm
from support.manual import DOCS, follow
from support.workflow import checksums, command, copy_checkout, slow, small_study, snakemake, wait_for

STUDY = {"people": 3, "models": ["freeze_index", "m6"]}


def test_slurm_gives_the_local_results_and_retries_a_cancelled_job(tmp_path):
    with slurm.one_node_slurm():
        cluster = small_study(copy_checkout(tmp_path / "cluster"), **STUDY)
        with (tmp_path / "output").open("w") as output:
            words = command(cluster, "--profile", "slurm", "--slurm-init-seconds-before-status-checks", "2")
            run = subprocess.Popen(words, cwd=cluster, stdout=output, stderr=output)
        try:
            cancelled = wait_for(lambda: run.poll() is not None or running_network(), 600)
            assert run.poll() is None, (tmp_path / "output").read_text()[-6000:]
            slurm.ask("scancel", cancelled)
            assert run.wait(900) == 0, (tmp_path / "output").read_text()[-6000:]
        finally:
            run.kill()
        jobs = [line.split() for line in slurm.ask("squeue", "-h", "--states=all", "-o", "%i %T %k %m %l").splitlines()]

    (first,) = (job for job in jobs if job[1] != "COMPLETED")
    (retry,) = (job for job in jobs if job[1] == "COMPLETED" and job[2] == first[2])
    assert first == [cancelled, "CANCELLED", first[2], "4000M", "1:00:00"]
    assert retry[3:] == ["8000M", "2:00:00"]
    assert len(jobs) < len(list(cluster.glob("logs/**/*.log"))) / 2 + 1, "short steps should share submissions"

    local = small_study(tmp_path / "local", **STUDY)
    snakemake(local, "--cores", "2")
    assert checksums(cluster / "results") == checksums(local / "results")


@slow
def test_the_tutorial_for_a_cluster_does_what_it_says(tmp_path):
    with slurm.one_node_slurm():
        printed = follow(DOCS / "tutorials/mri_cluster.md", tmp_path)
        states = slurm.ask("squeue", "--noheader", "--states=all", "--format=%T").split()
    assert set(states) == {"COMPLETED"}
    assert printed.count("Left-Putamen") == 2
    assert (tmp_path / "results/heads/review.html").exists()


def running_network():
    lines = slurm.ask("squeue", "--noheader", "--states=RUNNING", "--format=%i %k").splitlines()
    return next((line.split()[0] for line in lines if "fit_network" in line), None)


def test_an_existing_configuration_is_never_touched(tmp_path, monkeypatch):
    (theirs := tmp_path / "slurm.conf").write_text("ClusterName=theirs")
    monkeypatch.setattr(slurm, "CONFIGURATION", theirs)
    monkeypatch.setattr(slurm, "_PROGRAMS", ())
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 0)
    monkeypatch.setenv("PDBIO_TEST_SLURM", "1")
    with pytest.raises(pytest.skip.Exception, match="its own Slurm configuration"), slurm.one_node_slurm():
        pass
    assert theirs.read_text() == "ClusterName=theirs"
