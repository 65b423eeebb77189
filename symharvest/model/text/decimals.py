"""Long decimals. They are read exactly, but most are the rounded form of some other number."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from symharvest.errors import InputWarning

FEWEST_DIGITS = 6
_FLOAT_ERROR = sp.Rational(1, 10**15)  # of a few operations in double precision


def _digits(number: sp.Rational) -> tuple[int, int, int]:
    """(n, k, r) with |number| = n / (10^k r), and r prime to 10: SymPy joins a decimal with a divisor beside it."""
    twos, fives = (sp.multiplicity(prime, number.q) for prime in (2, 5))
    places, rest = max(twos, fives), number.q // (2**twos * 5**fives)
    return abs(number.p) * 10**places * rest // number.q, places, rest


def rounding_error(number: sp.Rational) -> sp.Rational:
    """How far the number that was meant may be. It is 0 for a short decimal, and for a fraction such as 1/1024."""
    digits, places, rest = _digits(number)
    if digits < 10 ** (FEWEST_DIGITS - 1) or abs(number.p) < 1000 or places < 2 or rest > 1000:
        return sp.S.Zero
    last = sp.Rational(9, 10 ** (places + 1) * rest)  # less than a unit, so that 1.000001 is not taken for 1
    return max(last, abs(number) * _FLOAT_ERROR) if digits < 10**18 else last


def as_typed(number: sp.Rational) -> str:
    digits, places, rest = _digits(number)
    return f"{'-' * bool(number < 0)}{Decimal(f'{digits}e-{places}'):g}{f'/{rest}' * (rest > 1)}"


def likely_fraction(number: sp.Rational) -> sp.Rational | None:
    """A fraction within the rounding error, if it is too simple to be there by chance."""
    error = rounding_error(number)
    near = sp.Rational(Fraction(number.p, number.q).limit_denominator(10_000))
    return near if near != number and abs(near - number) <= error and 100 * error * near.q**2 < 1 else None


def warn_of_cancellation(terms: Iterable[sp.Expr]) -> None:
    """SymPy adds like terms at once, so no later analysis could tell that what is left of them is a rounding error."""
    alike = defaultdict(list)
    for term in terms:
        for part in sp.Add.make_args(term):
            coefficient, rest = part.as_coeff_Mul(rational=True)
            alike[rest].append(coefficient)
    for group in alike.values():
        if len(group) > 1 and 0 < abs(left := sum(group)) <= sum(map(rounding_error, group)):
            warnings.warn(
                f"{as_typed(abs(max(group, key=rounding_error)))} cancels against a like term to {sp.Float(left, 2)}, "
                "which is within the rounding of its last digit. Decimals are exact, so types may rest on that "
                "remainder. Write the exact value, such as 1/3 for 0.333333.",
                InputWarning,
                stacklevel=2,
            )
