import re
import subprocess
import sys
from pathlib import Path

import burstq as bq

ROOT = Path(__file__).parents[1]


def test_importing_loads_nothing_heavy_but_numpy():
    program = "import sys, burstq; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"scipy", "pandas", "click", "rich"} & set(loaded)


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs/python.md").read_text()
    assert [name for name in bq.__all__ if not re.search(rf"`{name}[`(]", reference)] == []


def upward_uses(folder, suffixes, pattern, ranks):
    """What a file takes from a layer that is not below its own. A part without a rank is at the bottom."""
    for path in folder.rglob("*"):
        own = path.relative_to(folder).parts[0].removesuffix(".py")
        if path.suffix in suffixes and own not in ("__init__", "__main__"):
            # An import for type hints alone is indented under TYPE_CHECKING, and is no dependency.
            for used in re.findall(pattern, path.read_text(), flags=re.MULTILINE):
                if used != own and ranks.get(used, -1) >= ranks.get(own, 0):
                    yield f"{path.relative_to(folder)} uses {used}"


def ranked(*layers):
    return {name: rank for rank, layer in enumerate(layers) for name in layer.split()}


def test_python_imports_follow_the_layers():
    ranks = ranked(
        "_laws _traces chains", "_arrivals", "_queues", "_sizing _storage _sweep", "_fitting", "plot", "_cli"
    )
    assert list(upward_uses(ROOT / "python/burstq", {".py"}, r"^from burstq\.(\w+)", ranks)) == []
