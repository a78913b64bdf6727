#!/usr/bin/env python3
"""Proves that src/base/decimal_powers.c is exact enough, or with --write prints its rows.

Everything between two even numbers rounds to the same odd one. So lv_scale_to_odd is right if half
of each product is either a whole number, or farther from one than the bits that are ignored.
Among multipliers up to a bound, the nearest approach to a whole number is made by a convergent of
the continued fraction, so every double is covered without trying each.
"""
import re
import sys
from fractions import Fraction
from math import floor
from pathlib import Path

POWERS = range(-350, 350)
STRIDE = 14
TABLE = Path(__file__).resolve().parents[2] / "src/base/decimal_powers.c"
# The significant bits of the operand, and the least shift, for each use.
USES = {"shortest": (55, 5), "rounded": (53, 3), "reading": (64, 8)}


def leading_bits(power):
    return Fraction(10) ** power * Fraction(2) ** (127 - (power * 1741647 >> 19))


def nearest_miss(ratio, bound):
    """The least distance, other than 0, from m * ratio to a whole number, for m below bound."""
    if ratio.denominator < bound:
        return Fraction(1, ratio.denominator)
    nearest, rest, before, m = 1, ratio % 1, 0, 1
    while m < bound:
        nearest = min(nearest, abs(m * ratio - round(m * ratio)))
        quotient, rest = divmod(1 / rest, 1)
        before, m = m, quotient * m + before
    return nearest


def row(power):
    upper, guard = divmod(floor(leading_bits(power) * 2**32), 1 << 32)
    return "ROW(%d, 0x%016X, 0x%016X, 0x%08X)," % (power, *divmod(upper, 1 << 64), guard)


def write():
    for power in POWERS[::STRIDE]:
        print("    " + row(power))


def check():
    assert re.findall(r"ROW\(-?\d.*\),", TABLE.read_text()) == list(map(row, POWERS[::STRIDE]))
    for power in POWERS:
        assert 1 << 127 <= leading_bits(power) < 1 << 128
        for use, (bits, shift) in USES.items():
            ratio = leading_bits(power) * 2 ** (64 - bits) / 2 ** (129 + shift)
            assert nearest_miss(ratio, 1 << bits) >= Fraction(1, 2 ** (65 + shift)), (use, power)


if "--write" in sys.argv:
    write()
else:
    check()
