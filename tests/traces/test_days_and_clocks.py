"""Changes of the clocks, times of day without their dates, and lengths of time."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import burstq as bq

AUTUMN = {
    "Europe/Berlin": datetime(2024, 10, 27, 1, tzinfo=UTC),
    "Europe/London": datetime(2019, 10, 27, 1, tzinfo=UTC),
    "America/Chicago": datetime(2023, 11, 5, 7, tzinfo=UTC),
    "Australia/Sydney": datetime(2024, 4, 6, 16, tzinfo=UTC),
}
SECONDS = np.sort(np.random.default_rng(1).integers(-10_000, 10_000, 500))


def local(place, seconds, change=None, form="%Y-%m-%d %H:%M:%S"):
    moments = ((change or AUTUMN[place]) + timedelta(seconds=int(n)) for n in seconds)
    return [moment.astimezone(ZoneInfo(place)).strftime(form) for moment in moments]


@pytest.mark.parametrize("place", AUTUMN)
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%b %d %H:%M:%S", "%Y%m%d%H%M%S"])
@pytest.mark.parametrize("order", ["oldest first", "newest first", "some late"])
def test_the_hour_that_comes_twice_is_not_laid_over_itself(read, place, form, order):
    late = SECONDS[np.argsort(SECONDS + np.random.default_rng(2).uniform(0, 150, len(SECONDS)))]
    seconds = {"oldest first": SECONDS, "newest first": SECONDS[::-1], "some late": late}[order]
    with pytest.warns(bq.AccuracyWarning, match="comes twice"):
        trace = read("\n".join(["time", *local(place, seconds, form=form)]))
    assert trace.times.tolist() == (SECONDS - SECONDS[0]).tolist()


def test_the_hour_that_is_skipped_leaves_no_lull(read):
    trace = read("\n".join(local("Europe/Berlin", SECONDS, datetime(2024, 3, 31, 1, tzinfo=UTC))))
    assert trace.times.tolist() == (SECONDS - SECONDS[0]).tolist()
    assert "clocks go forward" in trace.notes[0]


@pytest.mark.parametrize("step", [900, 3600])
@pytest.mark.parametrize("arranged", [list, lambda rows: sorted(rows, key=lambda row: row[0]), reversed])
def test_counts_keep_their_order_over_the_change(read, step, arranged):
    seconds = range(-3 * 3600, 3 * 3600, step)
    counts = [n * n % 11 for n in range(len(seconds))]
    rows = arranged(list(zip(local("Europe/Berlin", seconds), counts, strict=True)))
    with pytest.warns(bq.AccuracyWarning, match="comes twice"):
        trace = read("time,count\n" + "".join(f"{time},{count}\n" for time, count in rows))
    assert trace.counts().tolist() == counts


@pytest.mark.parametrize(
    "rows",
    [
        local("UTC", SECONDS + np.arange(500) % 3 * 40, AUTUMN["Europe/Berlin"]),
        local("UTC", np.random.default_rng(3).permutation(SECONDS), AUTUMN["Europe/Berlin"]),
        local("UTC", [*SECONDS[::2], *SECONDS[1::2]], AUTUMN["Europe/Berlin"]),
        [row.replace("10-27", "10-23") for row in local("Europe/Berlin", SECONDS)],
    ],
    ids=["late rows", "shuffled", "two hosts", "another day"],
)
def test_other_disorder_is_no_change_of_the_clocks(read, rows):
    written = np.sort(np.array(rows, dtype="datetime64[s]")).astype(int)
    assert read("\n".join(rows)).times.tolist() == (written - written[0]).tolist()


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("date,host,time", "2024-03-0{day},a,{time}", {}),
        ("created,host,time", "2024-03-0{day},a,{time}", {}),
        ("date,time", "2024030{day},{digits}", {}),
        ("time,date", "{time},2024-03-0{day}", {}),
        ("time,host,day", "{time},a,2024030{day}", {}),
        ("date,entry,exit", "2024-03-0{day},08:00:00,{time}", {"column": "exit"}),
        ("date,entry,exit", "24030{day},08:00:00,{time}", {"column": "exit"}),
        ("", "2024-03-0{day} a {time}", {}),
        ("", "Mar {day} {time} gw app: request", {"column": 0}),
    ],
)
def test_a_time_of_day_finds_its_date_anywhere_in_the_row(read, header, row, options):
    rows = [
        row.format(day=day, time=time, digits=time.replace(":", ""))
        for day, time in [(4, "09:00:00"), (4, "09:00:30"), (5, "10:00:00")]
    ]
    assert read("\n".join([header, *rows]), **options).times.tolist() == [0, 30, 90_000]


@pytest.mark.parametrize(
    "text",
    [
        "time\n09:00:00\n16:30:00\n09:10:00\n15:00:00\n",
        "4 mars 09:00:00 a\n4 mars 16:30:00 a\n5 mars 09:10:00 a\n",
        "4 mars 09:00:00 a\n4 mars 09:30:00 a\n5 mars 10:10:00 a\n",
        "Mon 09:00:00 a\nMon 09:30:00 a\nTue 10:10:00 a\n",
        "day,time\nMon,09:00:00\nTue,10:00:00\n",
        "day,time\n1,09:00:00\n2,10:00:00\n",
    ],
)
def test_days_that_cannot_be_told_are_not_laid_over_each_other(read, text):
    with pytest.raises(bq.TraceError, match=r"another day.* dates"):
        read(text, kind="times")


@pytest.mark.parametrize(
    "lengths",
    [
        ["00:00:01.5", "00:01:30", "26:00:00"],
        ["0:01.5", "1:30", "1560:00"],
        ["0:00:01.500000", "0:01:30", '"1 day, 2:00:00"'],
        ["0 days 00:00:01.5", "0 days 00:01:30", "1 days 02:00:00"],
        ["00:00:01.5000000", "00:01:30", "1.02:00:00"],
        ["1.5s", "1m30s", "26h0m0s"],
        ["1500000 µs", "1.5 min", "26 hours"],
        ["PT1.5S", "PT1M30S", "P1DT2H"],
    ],
    ids=lambda lengths: lengths[-1],
)
def test_lengths_of_time_as_gaps_times_and_durations(read, lengths):
    assert read("\n".join(["gap_ms", *lengths])).times.tolist() == [0, 1.5, 91.5, 93_691.5]
    assert read("\n".join(["time", *lengths])).times.tolist() == [0, 88.5, 93_598.5]
    rows = [f"2024-03-0{day},{length}" for day, length in enumerate(lengths, 1)]
    trace = read("\n".join(["date,duration", *rows]))
    assert (trace.times.tolist(), trace.durations.tolist()) == ([0, 86_400, 172_800], [1.5, 90, 93_600])


@pytest.mark.parametrize(
    ("name", "unit", "scale"),
    [("Time (mm:ss)", None, 1), ("time [min:sec]", None, 1), ("Time (hh:mm)", None, 60), ("time", "s", 1)],
)
def test_the_name_or_the_unit_tells_minutes_from_hours(read, name, unit, scale):
    assert read(f"{name}\n00:00\n00:45\n01:32\n", unit=unit).times.tolist() == [0, 45 * scale, 92 * scale]


def test_minutes_whose_hours_were_cut_off_are_refused(read):
    with pytest.raises(bq.TraceError, match=r"line 4: '00:01\.2' .* hours have been cut off"):
        read("time\n59:50.0\n59:58.1\n00:01.2\n00:03.0\n")


def test_two_parts_are_not_guessed_in_silence(read):
    with pytest.warns(bq.AccuracyWarning, match='minutes and seconds, give unit="s"'):
        read("time\n00:00\n00:45\n01:32\n")
    for text in ("gap\n01:30\n00:45\n", "time\n10:00\n25:45\n59:32\n", "elapsed\n01:00\n01:45\n03:32\n"):
        with pytest.raises(bq.TraceError, match=r'may be minutes and seconds.* unit="s"'):
            read(text)
    text = "time,duration\n0.5,01:30\n2.5,00:45\n"
    with pytest.raises(bq.TraceError, match='duration_unit="s"'):
        _ = read(text).durations
    assert read(text, duration_unit="s").durations.tolist() == [90, 45]
