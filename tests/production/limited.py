"""Settings for the server that the limits are tested on."""

from testproject.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.scaling_api"
