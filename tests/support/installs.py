"""Fresh virtual environments."""

import os
import subprocess
import sys

import pytest

needs_installs = pytest.mark.skipif(
    os.environ.get("PDBIO_TEST_INSTALLS") != "1", reason="PDBIO_TEST_INSTALLS=1 is not set; the test downloads packages"
)


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


def new_environment(folder, *pip_arguments):
    run(sys.executable, "-m", "venv", folder)
    run(folder / "bin" / "pip", "install", "--no-compile", *pip_arguments)
    return folder / "bin"
