"""The package's imports run one way. pyproject.toml has the layers, and import-linter reads them."""

import graphlib
import re
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
LINT = "import sys, importlinter.cli as cli; sys.exit(cli.lint_imports(no_cache=True))"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of the sources, under a name that the installed package does not shadow."""
    sources = {path.relative_to(ROOT / "python"): path for path in (ROOT / "python/burstq").rglob("*.py")}
    for place, path in {**sources, Path("pyproject.toml"): ROOT / "pyproject.toml"}.items():
        copy = tmp_path / str(place).replace("burstq", "copied")
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(path.read_text(encoding="utf-8").replace("burstq", "copied"), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path / "copied"


def faults(package):
    lint = subprocess.run([sys.executable, "-c", LINT], cwd=package.parent, capture_output=True, text=True)
    if lint.returncode:
        yield lint.stdout + lint.stderr

    # import-linter does not look at what a file takes from the __init__.py of its own folders.
    graph = grimp.build_graph("copied", cache_dir=None)
    for module in graph.find_modules_that_directly_import("copied"):
        for line in graph.get_import_details(importer=module, imported="copied"):
            names = re.fullmatch(r"from copied import (\w+(?:, \w+)*)", line["line_contents"])
            if not names or any(
                f"copied.{n}" not in {"copied._core", *graph.modules} for n in names[1].split(", ")
            ):
                yield f"{module} takes from the top: {line['line_contents']}"
    uses = {module: graph.find_modules_directly_imported_by(module) - {"copied"} for module in graph.modules}
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as circle:
        yield f"A circle: {' <- '.join(circle.args[1])}"


def test_imports_follow_the_layers(package):
    found = list(faults(package))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("file", "planted", "named"),
    [
        (
            "_laws/law.py",
            "def f():\n    from copied._sweep import sweep",
            "_laws is not allowed to import copied._sweep",
        ),
        ("_laws/law.py", "import copied._sweep", "_laws is not allowed to import copied._sweep"),
        ("_laws/law.py", "from .._sweep import sweep", "_laws is not allowed to import copied._sweep"),
        (
            "_value.py",
            "if TYPE_CHECKING:\n    from copied._sweep import Grid",
            "_value is not allowed to import",
        ),
        ("_laws/law.py", "from copied import sweep", "_laws.law takes from the top"),
        ("_laws/law.py", "import copied", "_laws.law takes from the top"),
        ("_queues/results/result.py", "from copied._queues.slotted import SlottedQueue", "A circle"),
        ("_queues/base.py", "from copied._queues import SlottedQueue", "A circle"),
        ("_unranked.py", "", "not listed as layers"),
    ],
)
def test_a_planted_fault_is_found(package, file, planted, named):
    with (package / file).open("a") as source:
        source.write(f"\n{planted}\n")
    assert named in " ".join("".join(faults(package)).split())
