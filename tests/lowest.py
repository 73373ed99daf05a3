"""Prints each requirement at the lowest version that we declare, for pip to install: python -m tests.lowest"""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    print(re.sub(r">=([^,]+).*", r"==\1", requirement))
