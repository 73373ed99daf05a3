"""What ships: the workbooks, the reference page, the package, and the direction of its imports."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from collections import Counter

import pytest

import mdr_xl
from mdr_xl.examples.catalogue import EXAMPLES
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from tests.books import CASES, ROOT, parts
from tests.conftest import lacking
from tests.reference import PAGE, page


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_shipped_workbook_is_current_and_valid(name, schema_errors):
    path = ROOT / "workbooks" / f"{name}.xlsx"
    assert parts(path.read_bytes()) == parts(XlsxBook.new(EXAMPLES[name]()).to_bytes()), (
        "run: python -m mdr_xl.examples"
    )
    assert not schema_errors(path)


@pytest.mark.parametrize("name", ["paint-factory", "red-tomato", "factory-planning"])
def test_a_textbook_example_gives_its_known_profit(name):
    plan = mdr_xl.solve(mdr_xl.read(ROOT / "workbooks" / f"{name}.xlsx"))
    assert (plan.profit, plan.warnings) == (
        pytest.approx(CASES[name.replace("-", "_")]["expect"]["profit"], rel=1e-6),
        (),
    )


def test_the_parameter_reference_is_current():
    assert PAGE.read_text("utf-8") == page(), "run: python -m tests.reference"


def test_every_link_in_the_docs_leads_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
            linked = path.parent / target if target else path
            assert linked.exists(), (path.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
                anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
                assert anchor in anchors, (path.name, target, anchor)


def test_no_two_classes_share_a_name():
    sources = (path.read_text("utf-8") for path in (ROOT / "mdr_xl").rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"(?m)^class (\w+)", source))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_public_name_exists():
    assert all(callable(getattr(mdr_xl, name)) for name in mdr_xl.__all__)


LAYERS = [
    "errors",
    "log",
    "words",
    "model",
    "solver",
    "fit",
    "study",
    "report",
    "examples",
    "reading",
    "hosts",
    "workbooks",
    "batches",
    "excel",
    "cli",
    "__main__",
]


def test_imports_run_one_way_and_only_the_adapters_know_spreadsheets():
    for path in (ROOT / "mdr_xl").rglob("*.py"):
        layer = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for node in (
            ast.walk(ast.parse(path.read_text("utf-8"))) if layer != "__init__" and path.name != "__main__.py" else ()
        ):
            modules = (
                [f"{node.module}.{each.name}" for each in node.names]
                if isinstance(node, ast.ImportFrom)
                else [each.name for each in node.names]
                if isinstance(node, ast.Import)
                else []
            )
            for top, inner, *_ in (f"{module}.".split(".") for module in modules):
                assert top not in ("openpyxl", "xlwings", "lxml") or layer in ("hosts", "excel"), path
                assert top != "mdr_xl" or inner not in LAYERS or LAYERS.index(inner) <= LAYERS.index(layer), (
                    path,
                    inner,
                )


def test_xlwings_is_imported_only_where_it_is_made_safe():
    importers = [
        path for path in (ROOT / "mdr_xl").rglob("*.py") if re.search(r"(?m)^ *import xlwings", path.read_text("utf-8"))
    ]
    assert importers == [ROOT / "mdr_xl/excel/bridge.py"]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout_the_demo_runs_and_the_addin_builds(source, tmp_path):
    def run(*command, **options):
        return subprocess.run(
            list(map(str, command)), check=True, capture_output=True, text=True, **{"cwd": tmp_path} | options
        ).stdout

    shutil.copytree(
        ROOT / "mdr_xl", (project := tmp_path / "project") / "mdr_xl", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, project)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", project)
        target = next(project.glob("dist/*.whl"))
    else:
        git = [
            shutil.which("git") or lacking("git"),
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]
        for step in (["init"], ["add", "."], ["commit", "-m", "test"]):
            run(*git, *step, cwd=project)
        target = f"git+{project.as_uri()}"
    # The new environment borrows this one's dependencies, but not its mdr_xl.
    venv.create(environment := tmp_path / "environment")
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    packages = run(scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    (tmp_path / packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(scripts / "python", "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed", target)
    assert packages in run(scripts / "python", "-c", "import mdr_xl; print(mdr_xl.__file__)")
    assert "optimal" in run(scripts / "mdr-xl", "demo")
    run(scripts / "mdr-xl", "addin", "build", "-o", "mdr.xlam")
    assert "customUI/customUI.xml" in parts((tmp_path / "mdr.xlam").read_bytes())
