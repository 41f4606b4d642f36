"""Installs apidto into fresh environments outside the checkout, in each way that a user can."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ("apidto", "apidto_drf")


def run(*command, cwd, status=0):
    """Gives the output of a command that sees neither the checkout nor the tests' settings."""
    inherited = os.environ.keys() - {"DJANGO_SETTINGS_MODULE", "PYTHONPATH"}
    environment = {name: os.environ[name] for name in inherited}
    result = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=900
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout


class Environment(NamedTuple):
    folder: Path

    def run(self, program, *arguments, status=0):
        return run(self.folder / "bin" / program, *arguments, cwd=self.folder, status=status)

    def install(self, requirement):
        self.run("python", "-m", "pip", "install", "--disable-pip-version-check", requirement)

    @property
    def metadata(self):
        [folder] = self.folder.glob("lib/*/site-packages/apidto-*.dist-info")
        return folder


class Installed(NamedTuple):
    environment: Environment
    sources: set[str]
    """The files of both packages in what was installed from."""


def from_wheel(environment):
    listed = ("ls-files", "--cached", "--others", "--exclude-standard", *PACKAGES)
    names = run("git", *listed, cwd=ROOT).splitlines()
    sources = {name for name in names if (ROOT / name).exists()}
    # `build` makes the wheel from a source archive, so this tests both.
    built = environment.folder / "built"
    run(sys.executable, "-m", "build", "--outdir", built, cwd=ROOT)
    [wheel] = built.glob("*.whl")
    environment.install(wheel)
    return Installed(environment, sources)


def from_git(environment):
    environment.install(f"git+{ROOT.as_uri()}")
    origin = json.loads((environment.metadata / "direct_url.json").read_text())
    commit = origin["vcs_info"]["commit_id"]
    names = run("git", "ls-tree", "-r", "--name-only", commit, *PACKAGES, cwd=ROOT)
    return Installed(environment, set(names.splitlines()))


@pytest.fixture(scope="session", params=[from_wheel, from_git], ids=["wheel", "git"])
def installed(request, tmp_path_factory):
    """An environment with apidto, and no extra."""
    folder = tmp_path_factory.mktemp("environment")
    assert not folder.is_relative_to(ROOT)
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    return request.param(Environment(folder))


@pytest.fixture
def environment(installed):
    return installed.environment


@pytest.fixture
def with_docs_page(environment):
    """The same environment, which has the `docs-page` extra for one test."""
    # pip keeps the apidto that is installed, and reads the extra from its metadata.
    environment.install("apidto[docs-page]")
    yield environment
    environment.run("python", "-m", "pip", "uninstall", "--yes", "drf-spectacular-sidecar")
