"""Writes pcap and pcapng as their specifications lay them out, and damages them at random."""

import random
import struct

MICROSECONDS, NANOSECONDS, EXTENDED = 0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34


def pcap(packets, *, order="<", magic=MICROSECONDS):
    """`packets` are (seconds, fraction, original length). At most 5 bytes of each are kept."""
    records = [struct.pack(f"{order}IHHiIII", magic, 2, 4, 0, 0, 5, 1)]
    for seconds, fraction, size in packets:
        records.append(struct.pack(f"{order}4I", seconds, fraction, min(size, 5), size))
        records.append(bytes(8 * (magic == EXTENDED)) + b"\xff" * min(size, 5))
    return b"".join(records)


def padded(data):
    return data + bytes(-len(data) % 4)


class Pcapng:
    """The blocks of a section in one byte order."""

    def __init__(self, order="<"):
        self.order = order

    def pack(self, layout, *values):
        return struct.pack(self.order + layout, *values)

    def block(self, kind, body):
        length = self.pack("I", len(padded(body)) + 12)
        return self.pack("I", kind) + length + padded(body) + length

    def option(self, code, value):
        return self.pack("HH", code, len(value)) + padded(value)

    def section(self, major=1):
        return self.block(0x0A0D0D0A, self.pack("IHHq", 0x1A2B3C4D, major, 0, -1) + self.option(4, b"tests"))

    def interface(self, resolution=None, offset=None):
        options = self.option(2, b"eth10")
        if resolution is not None:
            options += self.option(9, bytes([resolution]))
        if offset is not None:
            options += self.option(14, self.pack("q", offset))
        return self.block(1, self.pack("HHI", 1, 0, 5) + options + self.option(0, b""))

    def _timed(self, ticks, size):
        return self.pack("4I", *divmod(ticks, 2**32), 5, size) + padded(b"\xff" * 5) + self.option(1, b"note")

    def packet(self, ticks, size=60, interface=0):
        return self.block(6, self.pack("I", interface) + self._timed(ticks, size))

    def obsolete_packet(self, ticks, size=60, interface=0, missed=0xFFFF):
        return self.block(2, self.pack("HH", interface, missed) + self._timed(ticks, size))

    def simple_packet(self):
        return self.block(3, self.pack("I", 60) + b"\xff" * 5)


def samples():
    for order in "<>":
        for magic in (MICROSECONDS, NANOSECONDS, EXTENDED):
            yield pcap([(1_700_000_000 + n, 250 * n, 3 + 40 * n) for n in range(4)], order=order, magic=magic)
        ng, other = Pcapng(order), Pcapng(">")
        for resolution in (None, 0, 9, 12, 0x8A, 0xA8):
            blocks = [ng.section(), ng.interface(resolution, -5), ng.interface(), ng.packet(10**9)]
            blocks += [ng.obsolete_packet(7, interface=1), ng.simple_packet(), ng.block(0xBAD, b"other")]
            blocks += [ng.block(5, bytes(12) + ng.option(5, ng.pack("Q", 3))), ng.section(major=2)]
            yield b"".join([*blocks, other.section(), other.interface(3, 2**31), other.packet(2**33)])


def damaged(count, seed):
    """Samples with bytes changed, words set to extremes, and pieces cut, dropped or repeated."""
    rng, whole = random.Random(seed), list(samples())
    extremes = [0, 1, 4, 8, 12, 16, 28, 32, 127, 255, 2**28, 2**31 - 1, 2**31, 2**32 - 4, 2**32 - 1]
    for _ in range(count):
        data = bytearray(rng.choice(whole))
        for _ in range(rng.randint(1, 4)):
            at, choice = rng.randrange(len(data) + 1), rng.random()
            word = at // 4 * 4
            if choice < 0.45:
                data[at : at + 1] = rng.randbytes(1)
            elif choice < 0.8:
                data[word : word + 4] = rng.choice(extremes).to_bytes(4, rng.choice(["little", "big"]))
            elif choice < 0.9:
                data[word : word + 4 * rng.randrange(8)] = rng.choice(whole)[
                    word : word + 4 * rng.randrange(16)
                ]
            else:
                data[at:] = bytes(rng.choice([0, 0, 40]))
        yield bytes(data)
