"""Beyond the quadratic terms at a double zero eigenvalue: the codimension of a cusp, and the other nilpotent points.

A cusp is orbitally u' = v, v' = u² + v(c₁u + c₃u³ + c₄u⁴ + c₆u⁶ + …). Its codimension is 2, 3, 4, 5, … by the first of
these that is not zero.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from symharvest.algebra.exact.evaluation import sign
from symharvest.algebra.exact.matrices import Resolvent, Scalar, add, dot, scaled
from symharvest.local.normal_forms.jets import Jet, is_exactly_zero
from symharvest.local.normal_forms.manifolds import Series
from symharvest.local.normal_forms.takens import DoubleZero

HIGHEST_CODIMENSION, HIGHEST_DEGREE = 6, 9
Terms = dict[tuple[int, int], Scalar]  # the coefficients of uⁱvʲ


class CenterFlow:
    """The flow u' = v + …, v' = … on the center manifold x = x₀ + uv₀ + vv₁ + …, one coefficient at a time."""

    def __init__(self, jet: Jet, block: DoubleZero) -> None:
        self.jet, self.block = jet, block
        self._series = Series(jet, {(1, 0): block.v0, (0, 1): block.v1})
        self._rates: dict[tuple[int, int], tuple[Scalar, Scalar]] = {}

    def rates(self, i: int, j: int) -> tuple[Scalar, Scalar]:
        """The coefficients of uⁱvʲ in u' and in v', from degree two on."""
        if (i, j) not in self._rates:
            for own in ((k, n) for k in range(i + 1) for n in range(j + 1) if 2 <= k + n < i + j):
                self.rates(*own)
            self._solve(i, j)
        return self._rates[i, j]

    def _solve(self, i: int, j: int) -> None:
        """Jh - (i + 1)h₊ = v₀U + v₁V - r, where h₊ belongs to uⁱ⁺¹vʲ⁻¹ and r holds all that lower orders give."""
        jet, block, terms = self.jet, self.block, self._series.terms
        r = self._series.nonlinear((i, j))
        self._rates[i, j] = rates = dot(block.w0, r), dot(block.w1, r)
        if jet.size == 2:
            terms[i, j] = [jet.nought] * 2
            return
        known = [scaled(block.v0, rates[0]), scaled(block.v1, rates[1]), scaled(r, -1)]
        for k, n in ((k, n) for k in range(i + 2) for n in range(j + 2) if 2 <= k + n < i + j):
            for axis, (power, own) in enumerate(((k, (i - k + 1, j - n)), (n, (i - k, j - n + 1)))):
                if power and min(own) >= 0:
                    self.rates(k, n)
                    known.append(scaled(terms[k, n], self.rates(*own)[axis] * power))
        if j:
            self.rates(i + 1, j - 1)
            known.append(scaled(terms[i + 1, j - 1], i + 1))
        shifted = [  # J, made regular on the center space
            add(row, scaled(block.w0, a), scaled(block.w1, b))
            for row, a, b in zip(jet.jacobian, block.v0, block.v1, strict=True)
        ]
        terms[i, j] = scaled(Resolvent(shifted).solve(jet.nought, add(*known)), -1)


def cusp_coefficients(jet: Jet, block: DoubleZero) -> Iterator[tuple[int, Scalar]]:
    """Each k with cₖ, for a ≠ 0. It is right once those before it vanish.

    Give u the weight 2 and v the weight 3, and seek a first integral H = v²/2 - au³/3 + … one weight at a time. All of
    H' can be cancelled but a term r·uᵏ⁺³, and c·uᵏv in v' would leave r = -ac/(k + 1).
    """
    flow, a, nought = CenterFlow(jet, block), block.a, jet.nought
    integral: Terms = {(0, 2): (nought + 1) / 2, (3, 0): a / -3}
    for weight in count(8):
        rest: Terms = defaultdict(lambda: nought)
        for (i, j), h in integral.items():
            for axis, (power, k, n) in enumerate(((i, i - 1, j), (j, i, j - 1))):
                for p, q in _of_weight(weight - 2 * k - 3 * n) if power else ():
                    if p + q > 1 and (axis, p, q) != (1, 2, 0):
                        rest[k + p, n + q] += h * flow.rates(p, q)[axis] * power
        found, left = _cancelling(rest, weight, a)
        if weight % 6 == 4:  # a power of v has this weight less one, and takes the last term away
            odd = (weight - 1) // 3
            own, unit = _cancelling({(2, odd - 1): a * odd}, weight, a)
            share, left = left / unit * -1, nought
            found = {key: value + own[key] * share for key, value in found.items()} | {(0, odd): share}
        integral |= {key: value for key, value in found.items() if not is_exactly_zero(value)}
        if weight % 6 in (0, 2):
            order = weight // 2 - 3
            yield order, left * -(order + 1) / a ** (order + 1)


def _of_weight(weight: int) -> list[tuple[int, int]]:
    """From the highest power of v down."""
    return [((weight - 3 * j) // 2, j) for j in range(weight // 3, -1, -1) if (weight - 3 * j) % 2 == 0]


def _cancelling(terms: Terms, weight: int, a: Scalar) -> tuple[Terms, Scalar]:
    """Terms whose rate under u' = v, v' = au² cancels these, and the coefficient of the power of u that is left."""
    found, carried = {}, a * 0
    for i, j in _of_weight(weight):
        carried = carried + terms.get((i, j), 0)
        if j:
            found[i + 1, j - 1] = carried / -(i + 1)
            carried = found[i + 1, j - 1] * a * (j - 1)
    return found, carried


def codimension(jet: Jet, block: DoubleZero) -> tuple[int, int, Scalar] | None:
    """Of a cusp at numbers, with the order and the value of the coefficient that gives it."""
    for number, (order, value) in zip(range(2, HIGHEST_CODIMENSION + 1), cusp_coefficients(jet, block), strict=False):
        if sign(value) != 0:
            return None if sign(value) is None else (number, order, value)
    return None


def _product(first: Terms, second: Terms, degree: int) -> Terms:
    found: Terms = {}
    for (i, j), a in first.items():
        for (k, n), b in second.items():
            if i + k + 2 * (j + n) <= degree and j + n <= 2:
                found[i + k, j + n] = a * b + found.get((i + k, j + n), 0)
    return found


def _sum(*parts: Terms) -> Terms:
    return {key: sum(part.get(key, 0) for part in parts) for part in parts for key in part}


def second_order_form(flow: CenterFlow, degree: int) -> Terms:
    """With w = u' in place of v, the terms of w' = g(u) + f(u)w + q(u)w² + …, up to a degree in which w counts 2."""
    one = flow.jet.nought + 1
    keys = [(i, j) for j in range(degree // 2 + 1) for i in range(degree + 1 - 2 * j) if i + j > 1]
    first, second = ({key: flow.rates(*key)[axis] for key in keys} for axis in (0, 1))

    def at(terms: Terms, v: Terms) -> Terms:
        found: Terms = {}
        for j in range(degree // 2, -1, -1):
            found = _sum(_product(found, v, degree), {(i, 0): c for (i, n), c in terms.items() if n == j})
        return found

    v: Terms = {(0, 1): one}
    for _ in range(degree):
        v = _sum({(0, 1): one}, {key: value * -1 for key, value in at(first, v).items()})
    by_u = {(i - 1, j): c * i for (i, j), c in first.items() if i}
    by_v = {(0, 0): one} | {(i, j - 1): c * j for (i, j), c in first.items() if j}
    return _sum(_product(at(by_u, v), {(0, 1): one}, degree), _product(at(by_v, v), at(second, v), degree))


def nilpotent_type(jet: Jet, block: DoubleZero) -> tuple[str, Terms] | None:
    """In the plane, by Andreev's theorem, with the first terms auᵐ of g and buⁿ of f, which decide it."""
    flow = CenterFlow(jet, block)
    for degree in (4, HIGHEST_DEGREE):
        form = second_order_form(flow, degree)
        m, n = (
            next((i for i in range(degree + 1 - 2 * j) if (i, j) in form and sign(form[i, j]) != 0), 0) for j in (0, 1)
        )
        leading = {key: form[key] for key in ((m, 0), (n, 1)) if key[0]}
        if m and None not in map(sign, leading.values()):
            name = _by_leading_terms(m, form[m, 0], n or degree, form.get((n, 1), jet.nought), form)
            return None if name is None else (name, leading)
    return None


def _by_leading_terms(m: int, a: Scalar, n: int, b: Scalar, form: Terms) -> str | None:
    if m % 2 == 0:
        return "cusp" if m < 2 * n + 1 else "nilpotent saddle-node"
    if sign(a) == 1:
        return "nilpotent saddle"
    turning = sign(b * b + a * 4 * (n + 1)) if m == 2 * n + 1 else 1 if m > 2 * n + 1 else -1
    if turning is None:
        return None
    if turning >= 0 and n % 2:
        return "nilpotent elliptic point"
    damping = sign(b) if n % 2 == 0 else 0
    if (m, n) == (3, 1):  # the first even term of f, once q is removed and g is a cube
        a4, b2, q = (form.get(key, a * 0) for key in ((4, 0), (2, 1), (0, 2)))
        damping = sign(b2 + b * (q - a4 * 3 / a) / 5)
    if not damping:
        return "nilpotent focus or center"
    return f"{'stable' if damping < 0 else 'unstable'} nilpotent {'node' if turning >= 0 else 'focus'}"
