"""pcap and pcapng."""

import gzip
import io
import math
import struct
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import burstq as bq
from burstq._core.traces import parse_capture
from capture_files import EXTENDED, MICROSECONDS, NANOSECONDS, Pcapng, damaged, pcap, samples

ng = Pcapng()
START = ng.section() + ng.interface()
TWO = pcap([(10, 0, 60), (11, 0, 60)])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("magic", "tick"), [(MICROSECONDS, 1e-6), (NANOSECONDS, 1e-9), (EXTENDED, 1e-6)])
@pytest.mark.parametrize("packing", [bytes, gzip.compress])
def test_pcap_gives_sorted_times_and_original_lengths(read, order, magic, tick, packing):
    late = 2**32 - 2  # past 2038
    trace = read(packing(pcap([(late, 3, 1500), (late + 1, 0, 2), (late, 0, 60)], order=order, magic=magic)))
    assert trace.times.tolist() == pytest.approx([0, 3 * tick, 1], rel=1e-15, abs=0)
    assert trace.sizes.tolist() == [60, 1500, 2]
    assert (trace.kind, trace.column, trace.unit) == ("times", "time", None)


@pytest.mark.parametrize("order", "<>")
def test_every_resolution_is_exact(order):
    blocks = Pcapng(order)
    for resolution in range(256):
        tick = Fraction(1, (2 if resolution & 0x80 else 10) ** (resolution & 0x7F))
        most = min(2**64 - 1, int(9 * 10**9 / tick))
        ticks = [0, 1, most // 7, most - 1, most]
        data = blocks.section() + blocks.interface(resolution, -3) + b"".join(map(blocks.packet, ticks))
        assert parse_capture(data, "")[0].tolist() == [math.floor((n * tick - 3) * 10**9) for n in ticks]


def test_interfaces_and_sections_have_clocks_of_their_own(read):
    big = Pcapng(">")
    first = [START, ng.interface(9, offset=100), ng.packet(100_500_000, 61), ng.block(0x80000001, b"local")]
    first += [ng.packet(7, 62, interface=1), ng.obsolete_packet(2 * 10**9 + 7, 63, 1), ng.block(5, bytes(12))]
    second = [
        big.section(),
        big.interface(0x82, offset=-1),
        big.obsolete_packet(420, 64),
        big.packet(421, 65),
    ]
    trace = read(b"".join(first + second))
    assert trace.times.tolist() == [0, 0.499999993, 2, 3.999999993, 4.249999993]
    assert trace.sizes.tolist() == [62, 61, 63, 64, 65]


def counters(blocks, **counts):
    codes = {"between": 4, "received": 4, "interface": 5, "accepted": 6, "system": 7}
    return b"".join(blocks.option(codes[name], blocks.pack("Q", count)) for name, count in counts.items())


@pytest.mark.parametrize("order", "<>")
def test_the_packets_that_a_capture_missed_are_counted_once(read, order):
    blocks = Pcapng(order)

    def packet(interface, missed):
        fields = blocks.pack("5I", interface, 0, 1, 3, 60) + b"abc\0"
        return blocks.block(6, fields + blocks.option(1, b"hello") + counters(blocks, between=missed))

    def statistics(index, **counts):
        return blocks.block(5, blocks.pack("3I", index, 0, 1) + counters(blocks, **counts))

    start = blocks.section() + 2 * blocks.interface() + packet(0, 0)
    cases = [
        (statistics(0, received=900, interface=10, accepted=800, system=5), 15),
        (statistics(0, interface=10) + statistics(0, interface=30) + statistics(1, system=4), 34),
        (packet(0, 3) + packet(0, 4) + packet(1, 1), 8),
        (packet(0, 3) + packet(0, 4) + statistics(0, system=7), 7),
        (blocks.obsolete_packet(1, missed=6), 6),
        (statistics(0, system=2) + start + statistics(0, system=2), 4),
    ]
    for rest, missed in cases:
        with pytest.warns(bq.AccuracyWarning, match=f"missed {missed} packets"):
            read(start + rest)
    assert not read(start + statistics(0, interface=0, system=2**64 - 1) + statistics(9, system=1)).notes


def test_a_section_of_an_unknown_version_is_passed_over(read):
    unknown = Pcapng(">").section(major=2) + Pcapng(">").block(6, b"anything")
    with pytest.warns(bq.AccuracyWarning, match=r"Left out each section .* version 2\.0"):
        trace = read(unknown + START + ng.packet(1) + unknown + START + ng.packet(1_000_001))
    assert trace.times.tolist() == [0, 1]


def test_an_interface_may_have_an_offset_in_nanoseconds(read):
    early = ng.block(1, bytes(8) + ng.option(19, ng.pack("i", -250)))
    assert read(START + early + ng.packet(5) + ng.packet(5, interface=1)).times.tolist() == [0, 250e-9]


def test_lengths_that_are_swapped_or_too_short(read):
    early = struct.pack("<IHH4I", MICROSECONDS, 2, 2, 0, 0, 5, 1) + 2 * (
        struct.pack("<4I", 1, 0, 60, 5) + bytes(5)
    )
    assert read(early).sizes.tolist() == [60, 60]
    assert read(START + ng.packet(1, size=0)).sizes.tolist() == [5]


def test_packets_without_a_time_are_counted_in_a_warning(read):
    with pytest.warns(bq.AccuracyWarning, match=r"trace\.csv: Left out 2 packets without a time"):
        assert len(read(START + ng.simple_packet() + ng.packet(1) + ng.simple_packet()).times) == 1


@pytest.mark.parametrize(("whole", "last"), [(TWO, TWO[-21:]), (START + 2 * ng.packet(1), ng.packet(2))])
def test_a_capture_cut_anywhere_keeps_its_whole_packets(read, whole, last):
    for tail in [*(last[:size] for size in range(1, len(last))), bytes(4096)]:
        with pytest.warns(bq.AccuracyWarning, match=f"cut short after 2 packets.* of {len(tail)} byte"):
            assert len(read(whole + tail).times) == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TWO[:24], "has no packet with a time"),
        (TWO[:10], "has no packet .* cut short"),
        (START + ng.simple_packet(), "has no packet .* 1 packet without a time"),
        (TWO + TWO, "byte 66: a second capture"),
        (TWO + bytes(32) + TWO[24:], "byte 66: there are zeros"),
        (TWO + struct.pack("<4I", 12, 0, 2**32 - 1, 60), "byte 66: a packet claims 4294967295 bytes"),
        (pcap([(1, 2_000_000, 60)]), "byte 24: the fraction of a second"),
        (ng.section(major=2), "version 2.0"),
        (ng.section() + ng.packet(1), "unknown interface 0"),
        (START + ng.section() + ng.packet(1), "unknown interface 0"),
        (START + ng.pack("II", 9, 8), "a block claims 8 bytes"),
        (START + ng.pack("II", 9, 13), "a block claims 13 bytes"),
        (START + ng.block(6, bytes(8)), "a block claims 20 bytes"),
        (START + ng.block(6, ng.pack("5I", 0, 0, 1, 9, 9)), "a packet claims 9 bytes"),
        (START + ng.packet(1)[:-4] + bytes(4), "ends with 0"),
        (ng.section() + ng.block(1, bytes(8) + ng.pack("HH", 2, 99)), "option 2 .* claims 99"),
        (ng.section() + ng.block(1, bytes(8) + ng.option(14, b"1234")), "option 14 .* claims 4"),
        (ng.section() + ng.interface(0) + ng.packet(2**64 - 1), "s from 1970"),
        (ng.section() + ng.interface(0, -(2**63)) + ng.packet(1), "s from 1970"),
        (ng.section() + ng.interface(0, -9 * 10**9) + ng.packet(0) + ng.packet(10**10), "292 years apart"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_reported_with_its_place(read, data, message):
    with pytest.raises(bq.TraceError, match=rf"trace\.csv.*{message}"):
        read(data)


@pytest.mark.parametrize("options", [{"column": "size"}, {"kind": "counts"}, {"unit": "ms"}])
def test_a_capture_takes_no_option_that_it_would_ignore(read, options):
    assert read(TWO, column="time", kind="times").times.tolist() == [0, 1]
    with pytest.raises(bq.TraceError, match=f"Leave out {next(iter(options))}"):
        read(TWO, **options)


def test_text_that_starts_as_a_section_does_is_text(read):
    assert read(b"\n\r\r\ncount\n3\n1\n4\n").counts().tolist() == [3, 1, 4]


@given(st.sampled_from(list(samples())), st.data())
def test_a_cut_capture_gives_the_start_of_the_whole(data, draws):
    times, _, _ = parse_capture(data[: draws.draw(st.integers(4, len(data)))], "")
    assert times.tolist() == parse_capture(data, "")[0][: len(times)].tolist()


@pytest.mark.filterwarnings("ignore::burstq.AccuracyWarning")
def test_random_damage_gives_packets_or_a_trace_error():
    outcomes = Counter()
    for data in damaged(5000, seed=1):
        try:
            trace = bq.read_trace(io.BytesIO(data))
        except bq.TraceError:
            outcomes["refused"] += 1
        else:
            outcomes["read"] += 1
            assert trace.times.min() == 0
            assert len(trace.times) == len(trace.sizes) <= len(data) // 16
    assert min(outcomes["read"], outcomes["refused"]) > 500
