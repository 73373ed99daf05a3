"""Writes docs/parameters.md from the registry: python -m tests.reference"""

from itertools import groupby
from pathlib import Path

from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.report.help import given_as

PAGE = Path(__file__).parent.parent / "docs/parameters.md"
START = """# Parameters

Every input, made from the registry by `python -m tests.reference`. [The workbook](workbook.md) says where to put
them, and [the model](model.md) how they act. A blank cost is 0 and a blank limit is none, unless a line says
otherwise. Parameters marked W need `opening_workforce` or crews.
"""


def page():
    lines = [START]
    for group, parameters in groupby(PARAMETERS.values(), lambda each: each.group):
        lines += [
            f"## {group}\n",
            "| name | given as | unit | allowed | default | meaning |",
            "|---|---|---|---|---|---|",
        ]
        for each in parameters:
            meaning = each.help.replace("*", "·") + f" Only for `{each.only}`." * bool(each.only)
            default = "" if each.default is None else each.default
            lines.append(
                f"| `{each.name}`{' W' * each.workforce} | {given_as(each)} | {each.unit} | {each.allowed} | "
                f"{default} | {meaning} |"
            )
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
