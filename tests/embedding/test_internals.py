from pathlib import Path


def test_the_searches_and_the_bounds_of_sizing(build, printed):
    assert printed(build(Path(__file__).parent / "internals") / "sizing") == {
        "least size": "0 of 140",
        "refusals": "0 of 1764",
        "bound on a DAR": "0 of 100",
        "bound on many sources": "0 of 8",
    }
