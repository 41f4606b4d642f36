"""Prints an exact pin at the floor of each package that a user of apidto can install with it."""

import re
import sys
import tomllib
from pathlib import Path
from typing import Any

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
# Any other extra is for users, so a new one is tested without being named here.
INTERNAL_EXTRAS = {"bench", "demo", "dev", "fuzz", "test"}


def requirements(project: dict[str, Any]) -> list[str]:
    extras = project["optional-dependencies"]
    public = [each for name in sorted(extras.keys() - INTERNAL_EXTRAS) for each in extras[name]]
    return [*project["dependencies"], *public]


def pin(requirement: str) -> str:
    floor = re.fullmatch(r"([\w.\[\],-]+)>=([\d.]+)(,[^;]+)?", requirement.replace(" ", ""))
    if not floor:
        sys.exit(f"pyproject.toml: {requirement!r} has no floor to test. Write it as NAME>=1.2.")
    return f"{floor[1]}=={floor[2]}"


if __name__ == "__main__":
    project = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]
    print(*map(pin, requirements(project)), sep="\n")
