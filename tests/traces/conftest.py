import pytest

import burstq as bq


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Writes text or bytes to trace.csv, and reads that as a trace."""
    path = tmp_path_factory.mktemp("traces") / "trace.csv"

    def write_and_read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return bq.read_trace(path, **options)

    return write_and_read
