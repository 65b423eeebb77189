"""Where the eigenvalues of a Jacobian lie, as sign conditions on its characteristic polynomial."""

from collections.abc import Sequence
from math import comb

from symharvest.algebra.exact.matrices import Matrix, Resolvent, Scalar, determinant, power_sums, total
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    Formula,
    all_of,
    negative,
    nonnegative,
    nonzero,
    positive,
    zero,
)
from symharvest.local.normal_forms.jets import Jet


class Spectrum:
    """The roots of λⁿ + c₁λⁿ⁻¹ + … + cₙ, given as c = [1, c₁, …, cₙ]."""

    def __init__(self, coefficients: Sequence[Scalar]) -> None:
        self.c, self.size = list(coefficients), len(coefficients) - 1

    @staticmethod
    def of(jet: Jet) -> "Spectrum":
        return Spectrum(jet.resolvent.coefficients)

    @staticmethod
    def of_matrix(matrix: Matrix) -> "Spectrum":
        return Spectrum(Resolvent(matrix).coefficients)

    @property
    def trace(self) -> Scalar:
        return -self.c[1]

    @property
    def det(self) -> Scalar:
        return self.c[-1] * (-1) ** self.size

    @property
    def discriminant(self) -> Scalar:
        """In the plane."""
        return self.c[1] * self.c[1] - self.c[2] * 4

    def hurwitz(self, order: int) -> Scalar:
        """The leading minor of this order of the Hurwitz matrix; 1 for an order below one."""
        if order < 1:
            return self.c[0]
        padded = dict(enumerate(self.c))
        return determinant([[padded.get(2 * j - i + 1, self.c[0] * 0) for j in range(order)] for i in range(order)])

    def mirrored(self) -> "Spectrum":
        """Of -J."""
        return Spectrum([c * (-1) ** k for k, c in enumerate(self.c)])

    def without_zeros(self, count: int) -> "Spectrum":
        return Spectrum(self.c[:-count])

    def without_pair(self) -> "Spectrum":
        """Divided by λ² + ω², at a Hopf point."""
        quotient = self.c[: self.size - 1]
        for k in range(2, len(quotient)):
            quotient[k] = quotient[k] - quotient[k - 2] * self.frequency_squared
        return Spectrum(quotient)

    @property
    def routh_hurwitz(self) -> list[Scalar]:
        """All positive exactly when every root has a negative real part (Liénard and Chipart)."""
        return [self.hurwitz(k) if (self.size - k) % 2 else self.c[k] for k in range(1, self.size + 1)]

    @property
    def stable(self) -> Formula:
        return all_of(map(positive, self.routh_hurwitz))

    @property
    def unstable(self) -> Formula:
        """Routh: no root is in the open right half-plane exactly when this polynomial, and the one whose roots are
        the sums of pairs of its roots, have no negative coefficient."""
        return ~all_of(map(nonnegative, [*self.c[1:], *self._pair_sums()]))

    def _pair_sums(self) -> list[Scalar]:
        if self.size <= 3:  # with the other coefficients non-negative, only the constant term can be negative
            return [self.hurwitz(2)] if self.size == 3 else []
        count = comb(self.size, 2)
        p = power_sums(self.c, count)
        sums = [(total(p[i] * p[k - i] * comb(k, i) for i in range(k + 1)) - p[k] * 2**k) / 2 for k in range(count + 1)]
        coefficients = [self.c[0]]
        for k in range(1, count + 1):
            coefficients.append(-total(coefficients[i] * sums[k - i] for i in range(k)) / k)
        return coefficients[1:]

    @property
    def all_real(self) -> Formula:
        """Hermite: the Hankel matrix of the power sums is positive semi-definite."""
        if self.size <= 2:
            return nonnegative(self.discriminant) if self.size == 2 else TRUE
        sums = power_sums(self.c, 2 * self.size - 2)
        hankel = [sums[i : i + self.size] for i in range(self.size)]
        if self.size == 3:
            return nonnegative(determinant(hankel))
        return all_of(map(nonnegative, Spectrum.of_matrix(hankel).mirrored().c))

    @property
    def frequency_squared(self) -> Scalar:
        """ω², where ±iω is the only pair of opposite roots."""
        return self.c[-1] * self.hurwitz(self.size - 3) / self.hurwitz(self.size - 2)

    @property
    def opposite_pair(self) -> Scalar:
        """Vanishes exactly when two roots add up to zero (Orlando): at a Hopf point, but also at a neutral saddle."""
        return self.hurwitz(self.size - 1)

    @property
    def imaginary_pair(self) -> Formula:
        """Some root is iω with ω > 0."""
        c, n = self.c, self.size
        if n <= 3:
            return zero(self.opposite_pair) & positive(c[2]) if n > 1 else FALSE
        if n == 4:  # ω² is a common positive root of s² - c₂s + c₄ and c₁s - c₃
            even = negative(c[4]) | (positive(c[2]) & nonnegative(c[2] * c[2] - c[4] * 4))
            return (positive(c[1] * c[3]) & zero(self.opposite_pair)) | (zero(c[1]) & zero(c[3]) & even)
        simple = nonzero(c[-1]) & nonzero(self.hurwitz(n - 2))
        return zero(self.opposite_pair) & ((simple & self._pair_is_imaginary()) | (~simple & UNKNOWN))

    def _pair_is_imaginary(self) -> Formula:
        return positive(self.c[-1] * self.hurwitz(self.size - 3) * self.hurwitz(self.size - 2))

    @property
    def hopf(self) -> Formula:
        """A simple pair ±iω, and no other root on the imaginary axis."""
        if self.size < 2:
            return FALSE
        if self.size <= 3:
            return self.imaginary_pair & nonzero(self.c[-1])
        resonant = zero(self.hurwitz(self.size - 2)) & nonzero(self.c[-1])  # a second pair of opposite roots
        return zero(self.opposite_pair) & (self._pair_is_imaginary() | (resonant & UNKNOWN))

    @property
    def zero_hopf(self) -> Formula:
        return zero(self.c[-1]) & self.without_zeros(1).imaginary_pair if self.size > 2 else FALSE

    @property
    def hyperbolic(self) -> Formula:
        return nonzero(self.c[-1]) & ~self.imaginary_pair

    def has_zeros(self, count: int) -> Formula:
        """Zero is a root of this multiplicity, and no other root is on the imaginary axis."""
        if count > self.size:
            return FALSE
        return all_of(map(zero, self.c[-count:])) & self.without_zeros(count).hyperbolic

    @property
    def saddle(self) -> Formula:
        if self.size == 2:
            return negative(self.det)
        return self.hyperbolic & ~self.stable & ~self.mirrored().stable

    @property
    def node(self) -> Formula:
        return (positive(self.det) if self.size == 2 else self._one_sided) & self.all_real

    @property
    def focus(self) -> Formula:
        return (nonzero(self.trace) if self.size == 2 else self._one_sided) & ~self.all_real

    @property
    def _one_sided(self) -> Formula:
        return self.stable | self.mirrored().stable

    @property
    def types(self) -> dict[str, Formula]:
        """The condition for each hyperbolic type."""
        real, source = self.all_real, self.mirrored().stable
        stable_focus, unstable_focus = (
            (negative(self.trace), positive(self.trace)) if self.size == 2 else (self.stable, source)
        )
        return {
            "saddle": self.saddle,
            "stable node": self.stable & real,
            "stable focus": stable_focus & ~real,
            "unstable node": source & real,
            "unstable focus": unstable_focus & ~real,
        }
