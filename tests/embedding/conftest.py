import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def _run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """Builds a CMake project against the library inside the Python package, and gives its build folder."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    cmake = shutil.which("cmake", path=path)
    if cmake is None:
        pytest.skip("CMake is not installed")
    config = _run(sys.executable, "-m", "burstq", "--cmakedir").strip()

    def build_project(source, *options):
        folder = tmp_path_factory.mktemp("build")
        environment = {**os.environ, "PATH": path}
        _run(cmake, "-S", source, "-B", folder, f"-Dburstq_DIR={config}", *options, env=environment)
        _run(cmake, "--build", folder, "--parallel", "2", env=environment)
        return folder

    return build_project


@pytest.fixture(scope="session")
def printed():
    """Runs a program, and gives what its lines say after the colon, by what they say before it."""
    return lambda *command: dict(line.split(": ") for line in _run(*command).splitlines())
