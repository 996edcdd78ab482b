"""Prints arguments and true values of FORTRAN's mathematical functions, as input for accuracy.f. Needs mpmath.

usage: reference.py COUNT [SINGLE_BITS DOUBLE_BITS]

The arguments have 21 and 53 bits unless told otherwise, which both machines hold exactly.
"""
import random
import sys
from collections.abc import Callable

import mpmath as mp

mp.mp.prec = 200
Draw = Callable[[], mp.mpf]


def even(low: float, high: float) -> Draw:
    return lambda: low + (high - low) * mp.mpf(random.getrandbits(70)) / 2**70


def decades(low: float, high: float) -> Draw:
    return lambda: 10 ** even(low, high)()


def signed(draw: Draw) -> Draw:
    return lambda: random.choice([1, -1]) * draw()


def one_plus(draw: Draw) -> Draw:
    return lambda: 1 + draw()


SMALL = signed(decades(-20, 0))
POSITIVE = [decades(-25, 37), even(0.01, 4), one_plus(signed(decades(-15, -1)))]
ANGLES = [even(-7, 7), signed(decades(0, 8)), SMALL]
FRACTIONS = [even(-0.99999, 0.99999), lambda: 1 - decades(-5, -1)(), SMALL]
GROWTH = [even(-55, 87), even(-3, 3), SMALL]
BINARY_GROWTH = [even(-80, 126), even(-5, 5), SMALL]
DECIMAL_GROWTH = [even(-24, 37), even(-2, 2), SMALL]
# In the order of accuracy.f: the function, the ranges of its first argument, and that of any second.
FUNCTIONS: list[tuple[Callable[..., mp.mpf], list[Draw], Draw | None]] = [
    (mp.sqrt, POSITIVE, None),
    (mp.cbrt, POSITIVE, None),
    (mp.exp, GROWTH, None),
    (lambda x: 2**x, BINARY_GROWTH, None),
    (lambda x: 10**x, DECIMAL_GROWTH, None),
    (mp.expm1, GROWTH, None),
    (lambda x: mp.expm1(x * mp.ln2), BINARY_GROWTH, None),
    (lambda x: mp.expm1(x * mp.ln10), DECIMAL_GROWTH, None),
    (mp.log, POSITIVE, None),
    (lambda x: mp.log(x, 2), POSITIVE, None),
    (mp.log10, POSITIVE, None),
    (mp.sin, ANGLES, None),
    (mp.cos, ANGLES, None),
    (mp.tan, [even(-7, 7), signed(decades(0, 3.99)), SMALL], None),
    (mp.atan, [even(-3, 3), signed(decades(-20, 30))], None),
    (mp.asin, FRACTIONS, None),
    (mp.acos, FRACTIONS, None),
    (mp.sinh, GROWTH, None),
    (mp.cosh, GROWTH, None),
    (mp.tanh, GROWTH, None),
    (mp.asinh, [even(-3, 3), signed(decades(-20, 37))], None),
    (mp.acosh, [decades(0, 37), one_plus(decades(-15, 0))], None),
    (mp.atanh, FRACTIONS, None),
    (mp.atan2, [even(-9, 9), signed(decades(-15, 15))], even(-9, 9)),
    (mp.power, [even(0.01, 100), even(0.9, 1.1)], even(-12, 12)),
    (lambda x, y: x - y * int(x / y), [signed(decades(-5, 25))], signed(decades(-5, 5))),
]


def rounded(number: mp.mpf, bits: int) -> mp.mpf:
    with mp.workprec(bits):
        return +number


def main(count: int, single_bits: int = 21, double_bits: int = 53) -> None:
    random.seed(1)
    for number, (function, ranges, second) in enumerate(FUNCTIONS, 1):
        for precision, bits in enumerate([single_bits, double_bits], 1):
            for index in range(count):
                draws = [ranges[index % len(ranges)], *([second] if second else [])]
                arguments = [rounded(draw(), bits) for draw in draws]
                value = function(*arguments)
                head = rounded(value, 21)
                fields = [*arguments, 0][:2] + [head, (value - head) / head if head else 0]
                print(number, precision, *(mp.nstr(field, 23).upper() for field in fields))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
