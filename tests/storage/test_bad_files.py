import copy
import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq

FROZEN = sorted((Path(__file__).parent / "version_1").iterdir())
DOCUMENTS = [json.loads(path.read_text()) for path in FROZEN if path.suffix == ".json"]
TOP = "format_version = 1\n"
DAR = TOP + 'type = "DAR"\nbeta = 0.5\n'
QUEUE = TOP + 'type = "SlottedQueue"\n'
SERVED = TOP + 'type = "ContinuousQueue"\narrivals = {type = "BMAP.poisson", rate = 1}\n'
SPARSE = TOP + 'type = "DBMAP"\n[blocks.0]\ntype = "sparse"\n'


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "model"

    def load(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return bq.load(path)

    return load


def places(item):
    """Each container in a document, with each of its keys."""
    if isinstance(item, dict | list):
        for key in list(item) if isinstance(item, dict) else range(len(item)):
            yield item, key
            yield from places(item[key])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_from_any_editor(load, encoding, newline):
    toml = f"# Größe\n{DAR}marginal = 3\n"
    as_json = '{\n"format_version": 1, "comment": "Größe",\n"type": "DAR", "beta": 0.5, "marginal": 3}\n'
    for text in (toml, as_json):
        assert load(text.replace("\n", newline).encode(encoding)) == bq.DAR(3, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("time,size\n0.1,40\n", "burstq fit"),
        ('{"format_version": 2, "anything": []}', "format_version is 2, which is newer.*Upgrade"),
        ('{"format_version": "1"}', "format_version is '1'. Give a whole number, without quotes"),
        ('{"format_version": true}', "format_version is true"),
        ('{"format_version": 0}', "format_version is 0"),
        ('{"type": "DAR"}', "lacks the key 'format_version'"),
        ('{"format_version": 1,\n}', "not valid JSON.*line"),
        ('{"format_version": 1, "a": 1, "a": 1}', "'a' stands twice"),
        ('{"format_version": 1, "type": "Geometric", "mean": NaN}', "mean is nan"),
        ('{"format_version": 1, "type": "Geometric", "mean": 1e999}', "mean is inf"),
        ('{"format_version": 1' + "0" * 5000 + "}", "thousands of digits"),
        (DAR + "marginal = 0x" + "f" * 5000, "marginal is a number of 39 digits or more"),
        (DAR + "beta = 0.6", "stands twice.*'beta = 0.6'"),
        (DAR + "marginal = 0,5", "not valid TOML.*line 4.*marginal = 0,5"),
        ((DAR + 'comment = "表示"').encode("cp932"), "Save the file as UTF-8"),
        (DAR, "lacks the key 'marginal'"),
        (DAR + "marginal = 2.7", "marginal is 2.7.*Geometric"),
        (DAR + "marginal = 2024-01-02", "marginal is 2024-01-02"),
        (DAR + "marginal = [0.5, nan]", r"marginal\[1\] is nan"),
        (DAR + "marginal = [0.5, 0.4]", "In marginal: .* sum to 0.9"),
        (DAR + "marginal = {1 = 0.5, 01 = 0.5}", "marginal has the key 1 twice"),
        (DAR + "marginal = {mean = 2}", "marginal lacks the key 'type'"),
        (DAR + 'marginal = {type = "geometric", mean = 2}', "Did you mean 'Geometric'"),
        (DAR + 'marginal = {type = "DAR", beta = 0, marginal = 1}', "'DAR', which is no type of a law"),
        (DAR + 'marginal = {type = "scipy.stats.poison", mu = 2}', "Did you mean 'scipy.stats.poisson'"),
        (DAR + 'marginal = {type = "scipy.stats.poisson", mean = 2}', "'mean'.*Its keys are mu, loc"),
        (DAR + 'marginal = {type = "scipy.stats.poisson", mu = -2}', "In marginal: .*SciPy rejects"),
        (DAR + 'marginal = {type = "scipy.stats.expon"}', "no discrete distribution"),
        (DAR + 'marginal = {type = "scipy.stats.describe", a = [1]}', "no discrete distribution"),
        (DAR + 'marginal = {type = "scipy.stats.rv_discrete", values = [[1], [2]]}', "SciPy rejects"),
        (DAR + 'marginal = 1\nslot = "soon"', "slot is 'soon'"),
        (DAR + 'marginal = 1\n"\\u001b[2J" = 1', r"\\x1b\[2J"),
        (QUEUE + "arrivals = 1\nsevers = 3", "'severs'.*Did you mean 'servers'"),
        (QUEUE + "arrivals = 1\nservers = 2.5", "servers is 2.5"),
        (QUEUE + '[arrivals]\ntype = "Geometric"\nmean = 1\nservers = 3', "above the first"),
        (QUEUE + 'arrivals = {type = "BMAP.poisson", rate = 1}', "ContinuousQueue"),
        (QUEUE + 'arrivals = {type = "copies", n = 0, source = 1}', "In arrivals: n is 0"),
        (SERVED + "service = {0.5 = 1}", "needs quotes"),
        (TOP + 'type = "DBMAP"\nblocks = [[[0.5, 0.5], [1]]]', r"blocks\[0\]\[1\] is \[1\]"),
        (SPARSE + "size = 2\nentries = [[0, -1, 1]]", r"entries\[0\].*from 0 to 1"),
        (SPARSE + "size = 1\nentries = [[0, 0, 1], [0, 0, 1]]", "row 0, column 0 twice"),
    ],
    ids=lambda text: text[-40:],
)
def test_a_mistake_is_named_with_its_file(load, text, message):
    with pytest.raises(bq.ModelError, match=f"model: .*{message}"):
        load(text)


@pytest.mark.parametrize(
    "build",
    [
        lambda: b" " * 2**26 + b"{}",
        lambda: '{"a": [' + "[]," * 2**22 + "[]]}",
        lambda: '{"a": [' + "0," * 2**23 + "0, 0]}",
        lambda: '{"format_version": 1, "type": "superpose", "sources": [' + "1," * 10**5 + "1]}",
        lambda: '{"a":' + "[" * 10**6,
        lambda: TOP + "a = " + "[" * 10**5,
        lambda: TOP + "a." * 10**5 + "a = 1",
        lambda: TOP + "a = [" + "0," * 2**20 + "]",
        lambda: QUEUE + "arrivals = " + '{type = "copies", n = 1, source = ' * 40 + "1" + "}" * 40,
        lambda: SPARSE + "size = 1000000\nentries = []",
        lambda: SPARSE + "size = 8\nentries = []\n[blocks]\n999999 = 1",
    ],
)
def test_a_huge_or_deep_file_is_past_a_limit(load, build):
    with pytest.raises(bq.LimitError, match=r"limit|deep"):
        load(build())


@pytest.mark.parametrize("document", DOCUMENTS, ids=lambda document: document["type"])
def test_every_key_is_named_when_it_is_misspelt_or_of_a_wrong_type(load, document):
    for table, key in places(document := copy.deepcopy(document)):
        if isinstance(table, dict):
            value = table[f"{key}x"] = table.pop(key)
            with pytest.raises(bq.ModelError, match=f"'{key}x'".replace("+", r"\+")):
                load(json.dumps(document))
            del table[f"{key}x"]
            table[key] = "text"
            with pytest.raises(bq.ModelError, match=key):
                load(json.dumps(document))
            table[key] = value


_WORDS = sorted({key for each in DOCUMENTS for _, key in places(each) if isinstance(key, str)})
_PARTS = [
    table[key]
    for each in DOCUMENTS
    for table, key in places(each)
    if key == "type" or key in ("marginal", "blocks", "arrivals", "service")
]
_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 9) | st.sampled_from([2**63, 10**400, "inf"]) | st.floats()
    | st.text(max_size=3) | st.sampled_from(_PARTS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(_WORDS), inner, max_size=3),
    max_leaves=4,
)  # fmt: skip


@settings(max_examples=250)
@given(st.sampled_from(DOCUMENTS), st.integers(0, 999), _VALUES, st.booleans())
def test_only_our_errors_come_of_a_changed_value(load, document, choice, value, remove):
    found = list(places(document := copy.deepcopy(document)))
    table, key = found[choice % len(found)]
    table[key] = value
    if remove and value is None:
        del table[key]
    with suppress(bq.BurstqError):
        assert type(load(json.dumps(document))).__module__.startswith("burstq.")


@settings(max_examples=300)
@given(
    st.sampled_from(FROZEN),
    st.integers(0, 9999),
    st.integers(0, 9),
    st.binary(max_size=3) | st.text('[]{}",.=-e09\n#', max_size=3).map(str.encode),
)
def test_only_our_errors_come_of_changed_bytes(load, path, choice, removed, added):
    content = path.read_bytes()
    start = choice % len(content)
    with suppress(bq.BurstqError):
        model = load(content[:start] + added + content[start + removed :])
        assert type(model).__module__.startswith("burstq.")
