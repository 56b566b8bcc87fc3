import subprocess
import sys


def test_importing_loads_nothing_heavy_but_numpy():
    program = "import sys, burstq; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"scipy", "pandas", "click", "rich"} & set(loaded)
