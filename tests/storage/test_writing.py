import errno
import os
import stat

import numpy as np
import pytest

import burstq as bq
from burstq._storage import stored

OLD, NEW = bq.DAR(1, 0.25), bq.DAR(2, 0.5)


@pytest.fixture
def path(tmp_path):
    bq.save(OLD, tmp_path / "model.json")
    return tmp_path / "model.json"


def assert_untouched(path):
    assert (bq.load(path), list(path.parent.iterdir())) == (OLD, [path])


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(path, monkeypatch, step, failure):
    def fail(*_):
        raise failure

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(bq.ModelError if isinstance(failure, OSError) else KeyboardInterrupt):
        bq.save(NEW, path)
    assert_untouched(path)


@pytest.mark.parametrize("model", [None, {"beta": 0.5}, bq.PhaseType.exponential(1), bq.replay([1])])
def test_so_does_what_is_no_model(path, model):
    with pytest.raises(bq.ModelError, match="is not a model"):
        bq.save(model, path)
    assert_untouched(path)


def test_so_does_a_model_whose_file_would_not_open(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("burstq._storage.syntax.MOST_BYTES", 50)
        with pytest.raises(bq.LimitError, match="Cannot save"):
            bq.save(NEW, path)
    assert_untouched(path)


def test_so_does_a_model_that_is_far_too_large(path):
    blocks = np.random.default_rng(1).random((1000, 64, 64))
    with pytest.raises(bq.LimitError, match="4,096,000 numbers"):
        bq.save(bq.DBMAP(blocks / blocks.sum(axis=(0, 2))[:, None]), path)
    assert_untouched(path)


def test_so_does_a_read_only_file(path, monkeypatch):
    path.chmod(0o444)
    if os.geteuid() == 0:
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(bq.ModelError, match="Permission denied"):
        bq.save(NEW, path)
    assert_untouched(path)


def test_permissions_are_kept_and_a_new_file_has_the_usual_ones(path):
    (plain := path.with_name("plain")).touch()
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o640)
    bq.save(NEW, path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_a_link_stays_a_link(path):
    (link := path.with_name("link.json")).symlink_to(path.name)
    bq.save(NEW, link)
    assert (link.is_symlink(), bq.load(path)) == (True, NEW)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        bq.save(NEW, pipe)
        assert (b'"DAR"' in reader.read(), pipe.is_fifo()) == (True, True)


def test_the_slot_and_the_comment_come_back(path):
    kept = stored.Stored(NEW, "50ms", 'from "größe.csv"')
    stored.write_stored(kept, str(path))
    assert (stored.read_stored(str(path)), bq.load(path)) == (kept, NEW)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent/model.json", "No such file"),
        ("", "directory"),
        ("model.json/a", "directory"),
        ("a\0", "path is"),
    ],
)
def test_a_bad_path_is_named(path, name, message):
    for act in (bq.load, lambda place: bq.save(NEW, place)):
        with pytest.raises(bq.ModelError, match=message):
            act(f"{path.parent}/{name}")


def test_json_is_not_written_under_the_name_of_toml(tmp_path):
    with pytest.raises(bq.ModelError, match=r"End its name in \.json"):
        bq.save(NEW, tmp_path / "model.toml")
