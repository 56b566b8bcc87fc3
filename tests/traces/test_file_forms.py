"""However a table was saved, it reads as the clean one does."""

import codecs
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq

CLEAN = "time,size,client\n0.5,100,Zoë\n1.25,60,Ann\n4,1500,Bo\n"

FORMS = {
    "clean": CLEAN,
    "UTF-8 mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "two-byte code page": CLEAN.replace("Zoë", "表示").encode("cp932"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRCRLF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "Ctrl-Z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and blank lines": CLEAN.replace(",", " ").replace("\n", " \n  \n\n"),
    "aligned": "  time  size\n   0.5   100 \n\t1.25    60\n     4 \t1500  \n",
    "spaces and quotes": CLEAN.replace(",", " ").replace("Ann", '"Ann B Lee"'),
    "spaces in names": "arrival time (s)   packet size\n0.5 100\n1.25 60\n4 1500\n",
    "padded": CLEAN.replace(",", " , "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas between spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'time,size\n"0,5",100\n"1,25",60\n4,1500\n',
    "quotes": '"time","size"\n"0.5","100"\n"1.25","60"\n"4","1500"\n',
    "delimiters in quotes": CLEAN.replace("Ann", '"Lee, Ann; 3"'),
    "lines in quotes": CLEAN.replace("Ann", '"Ann\n# 2,3\n9,9,9"'),
    "stray quote": CLEAN.replace("Ann", '5" disk'),
    "text after a quote": CLEAN.replace("Ann", '"5" disk'),
    "doubled quotes": CLEAN.replace("Ann", '"say ""a, b"", then"'),
    "full-width digits": CLEAN.replace("1.25", "\uff11\uff0e\uff12\uff15"),
    "Markdown fence": f"```csv\n{CLEAN}```\n",
    "no header and a third column": "0.5 100 1\n1.25 60 0\n4 1500 1\n",
    "no header and words": "0.5,tcp,100,a\n1.25,udp,60,b\n4,tcp,1500,c\n",
    "capitals": CLEAN.upper(),
    "title": "Requests of 2024\nExported,2024-03-01\n\n" + CLEAN,
    "padded title": "Requests,,\n,,\n" + CLEAN,
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": '# a "log\n' + CLEAN.replace("Ann\n", "Ann\n  # restart, 2, 3\n") + "#end",
    "header in a comment": "# time size n\n0.5 100 1\n1.25 60 1\n4 1500 1\n",
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters in the rows alone": "time,size\n0.5,100,\n1.25,60,\n4,1500,\n",
    "last text left out": CLEAN.replace(",Ann", ""),
    "no header": "0.5,100\n1.25,60\n4,1500\n",
    "title and no header": "Packet trace\n\n0.5 100\n1.25 60\n4 1500\n",
    "row numbers": ",time,size\n0,0.5,100\n1,1.25,60\n2,4,1500\n",
    "tickets": "ticket,time,size\n#1,0.5,100\n#2,1.25,60\n#3,4,1500\n",
    "exponents": "time,size\n5.000000000000000000e-01,1e2\n125E-2,6.0e+01\n+4.,1500.0\n",
    "newest first": "time,size\n4,1500\n1.25,60\n0.5,100\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(read, form):
    trace = read(FORMS[form])
    assert trace.times.tolist() == [0, 0.75, 3.5]
    assert trace.sizes.tolist() == [100, 60, 1500]


@pytest.mark.parametrize("text", ["time\n0,5\n1,25\n4\n", "0,50\n1,25\n4,00\n"])
def test_a_single_column_may_have_decimal_commas(read, text):
    assert read(text).times.tolist() == [0, 0.75, 3.5]


def test_sizes_are_not_guessed_among_many_columns(read):
    trace = read("0.5 1 2 512\n1.25 2 1 40\n4 1 2 512\n")
    assert trace.times.tolist() == [0, 0.75, 3.5]
    with pytest.raises(bq.TraceError, match=r"column 1, 2 or 3\. Give one as size"):
        _ = trace.sizes


@settings(max_examples=40)
@given(st.lists(st.text(' \t\n,;"a1'), min_size=1, max_size=8), st.sampled_from(",;\t"))
def test_rows_are_split_as_the_csv_module_wrote_them(read, notes, delimiter):
    rows = [("note", "count"), *(("a", 0),) * 300, *((note, n) for n, note in enumerate(notes))]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    assert read(text.getvalue()).counts().tolist() == [count for _, count in rows[1:]]


def test_the_names_that_pandas_makes_up_are_not_a_row(read):
    assert read(",0\n0,7\n1,3\n2,5\n").counts().tolist() == [7, 3, 5]


@pytest.mark.parametrize("delimiter", [",", " "])
def test_rows_far_below_the_head_may_be_longer_or_empty(read, delimiter):
    rows = [f"{second}{delimiter}1\n" for second in range(70_000)]
    rows[50_000] = f"\n# restart\n50000.000000001{delimiter}123456789012\n"
    trace = read(f"time{delimiter}size\n" + "".join(rows))
    assert np.array_equal(trace.counts(1), np.ones(70_000))
    assert (trace.times[50_000], trace.sizes[50_000]) == (50000.000000001, 123456789012)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time\n1\n\n# note\nsoon\n3\n", "line 5: 'soon' in column 'time'"),
        ("time\nsoon\n1\n3\n", "line 2: 'soon'"),
        ("time,size\nsoon,5\n1,5\n3,5\n", "line 2: 'soon'"),
        ("time,size\n1,5\n,5\n3,5\n", "line 3: the empty cell"),
        ("time,size\n1,5\n3,5\n,5\n", "line 4: the empty cell"),
        ('time,note\n1,"a\nb"\n2,c\nx,d\n', "line 5: 'x'"),
        ("time,size\n1 700 000,5\n1 700 001,5\n", "line 2: '1 700 000' .* neither"),
        ("NaN\n3\n1\n2\n", "line 1: 'NaN'"),
        ("about 7\n3\n1\n2\n", "line 1: 'about 7'"),
        ("count\n3\n#N/A\n2\n", "line 3: '#N/A'"),
        ('count\n3\n""\n2\n', "line 3: the empty cell"),
        ("count\n3\ninf\n2\n", "line 3: 'inf'"),
        ("count\n3\n1.5\n2\n", "line 3: '1.5' .* not a whole number"),
        ("count\n3\n1e300\n2\n", "line 3: '1e300' .* too large"),
        ("count\n3\n99999999999999999999\n", "line 3: .* too large"),
        ("gap\nms\n3\n1\n", "line 2: 'ms'"),
        ("gap\n3\n-1\n", "line 3: '-1' .* negative"),
        ('count\n987\n"1,000"\n', "line 3: '1,000' .* thousands"),
        ("count\n987\n1.000\n", "line 3: '1.000' .* thousands"),
        ('time\n987.5\n"1,200.5"\n', "line 3: '1,200.5' .* thousands"),
        ("date,time\n2024-01-01,10:00\n2024-01-01,\n2024-01-01,11:00\n", "line 3: '2024-01-01 [?]'"),
        ("t;count\n1;987\n2;1.000\n", "line 3: '1.000' .* thousands"),
        ("time;size\n0,5;1\n1.5;1\n", "line 3: '1.5' .* decimal mark"),
        ("time,size\n1,5\n2,5,5\n3,5\n", "line 3: the row '2,5,5'"),
        ("time,size\n1,5\n2,5\n3", "line 4: the row '3'"),
        ("id time size\n1 1.5 5\n2 5\n3 3.5 5\n", "line 3: the row '2 5'"),
        ("time,size\n0,5,100\n1,25,60\n", "line 2: .* header on line 1 has 2"),
        ('time,note\n1,a\n2,"b\nand so on\n', "line 3: a quote is not closed"),
        ("day,count\nMon,3\nTue,1\nTotal,4\n", "line 4: the row 'Total'"),
        ("time\n1\n2\0\n", "line 3: .* binary"),
        ("some\nplain words\n", "line 2: .* no number or date"),
    ],
)
def test_a_bad_row_is_reported_with_its_file_and_line(read, text, message):
    with pytest.raises(bq.TraceError, match=rf"trace\.csv, {message}"):
        read(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (codecs.BOM_UTF8 + b" \r\n", "is empty"),
        (b"time,size\n", "has no rows"),
        (b"# nothing yet\n", "has no rows"),
        (bytes(range(256)), "is a binary file"),
        (b"\x28\xb5\x2f\xfd\x04", "is compressed"),
        (b"\xd0\xcf\x11\xe0\xa1", "is an xls workbook"),
        (b"PK\x03\x04\x14\x00", "is an xlsx workbook or a zip archive, but cut short"),
        (b"a.csv".ljust(257, b"\0") + b"ustar\0", "is a tar archive"),
    ],
)
def test_other_content_is_named(read, content, message):
    with pytest.raises(bq.TraceError, match=rf"trace\.csv {message}"):
        read(content)


def test_a_path_must_lead_to_a_file(tmp_path):
    for path, message in [
        (tmp_path / "absent.csv", "absent.csv does not exist"),
        (tmp_path, "is a folder without files"),
        (tmp_path / ("long" * 100), "cannot be read"),
        ([1, 2], "path is 1"),
    ]:
        with pytest.raises(bq.TraceError, match=message):
            bq.read_trace(path)
