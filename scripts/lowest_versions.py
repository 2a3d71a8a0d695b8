"""Print pip constraints that hold every dependency and extra at the lowest declared version."""

import re
import tomllib
from pathlib import Path

FLOOR = re.compile(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)")


def floors(project: dict) -> list[str]:
    requirements = [*project["dependencies"], *project["optional-dependencies"]["all"]]
    return [FLOOR.sub(r"\1==\2", requirement) for requirement in requirements]


if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    print(*floors(tomllib.loads(text)["project"]), sep="\n")
