"""A dimensionless form with the fewest parameters that scaling allows.

Give every state, every parameter and time a weight. The weights that make each equation homogeneous form a lattice of
scalings that leave the model as it is. If it acts on the parameters with rank k, then k of them can be set to 1, and
no more. Each other symbol is replaced by its product with powers of those k that has the weight zero.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, count, islice
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat
from sympy.polys.matrices import DomainMatrix

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import nonpositive, positive
from symharvest.derivation.blocks import Block, Equation, Label, Step, equations, listed, step
from symharvest.derivation.result import ByName, Result
from symharvest.errors import InputError, about
from symharvest.model import definedness
from symharvest.model.arguments import several_names
from symharvest.model.assumptions import allowed_parameters
from symharvest.model.model import Model, require_model
from symharvest.model.relations import conjuncts, plain_condition

_TIME, _NEW_TIME, _OLD_TIME = sp.Dummy("t"), Label("tau", r"\tau"), Label("t", "t")
_GREEK = "alpha beta gamma delta epsilon eta theta kappa mu nu rho sigma phi chi psi omega"
MOST_SYMBOLS, _MOST_CHOICES = 200, 5000


@dataclass(frozen=True, repr=False)
class Scaled(Result):
    """`variables` and `parameters` give each symbol of the new `model` in the old ones, and `time` is dτ/dt."""

    model: Model
    variables: ByName[sp.Symbol, sp.Expr]
    time: sp.Expr
    parameters: ByName[sp.Symbol, sp.Expr]
    removed: tuple[sp.Symbol, ...]  # the old parameters that the scaling sets to 1
    notes: tuple[Step, ...] = ()

    def summary(self) -> Sequence[Block]:
        if not self.removed:
            return [step("No scaling removes a parameter."), *self.model.summary(), *self.notes]
        states = [own for own in equations(self.variables) if own.left != own.right]
        states += [Equation(_NEW_TIME, self.time * _OLD_TIME)] * (self.time != 1)
        groups = [own for own in equations(self.parameters) if own.left != own.right]
        sentence = (
            "The scalings that leave the equations as they are act on the parameters with rank {}. So they can set "
            "{} to 1, which leaves {} of {}."
        )
        left = len(self.parameters)
        return [
            step(sentence, len(self.removed), listed(self.removed), left, left + len(self.removed)),
            *[step("Take the new variables", show=states)] * bool(states),
            *[step("and the parameters" if states else "Take the parameters", show=groups)] * bool(groups),
            *[step("A prime now stands for the derivative by {}.", _NEW_TIME)] * (self.time != 1),
            *self.model.summary(),
            *self.notes,
        ]


class _Weights:
    """The weight of each symbol is an unknown of its own. `constraints` gathers what must be zero."""

    def __init__(self, model: Model, fixed: Collection[sp.Symbol] = ()) -> None:
        """A base has no weight if its exponent holds a state, or one of the `fixed` parameters."""
        self.fixed = (*model.variables, *fixed)
        self.unknowns = {symbol: sp.Dummy() for symbol in (*model.parameters, _TIME, *model.variables)}
        self.constraints: list[sp.Expr] = []

    def equal(self, weights: Iterable[sp.Expr | None]) -> sp.Expr | None:
        known = [own for own in weights if own is not None]
        self.constraints += [own - known[0] for own in known[1:]]
        return known[0] if known else None

    def of(self, node: sp.Basic) -> sp.Expr | None:
        """None for zero, which has any weight, and for a condition."""
        if node.is_Symbol:
            return self.unknowns[node]
        if not node.free_symbols:
            return sp.S.Zero if isinstance(node, sp.Expr) and not node.is_zero and not isinstance(node, Guard) else None
        if isinstance(node, sp.Piecewise):
            for _, condition in node.args:
                self.of(condition)
            return self.equal(self.of(value) for value, _ in node.args)
        parts = [self.of(own) for own in node.args]
        if node.is_Add or node.is_Relational or isinstance(node, sp.Abs | sp.Min | sp.Max):
            common = self.equal(parts)
            return None if node.is_Relational else common
        if isinstance(node, Guard) or not isinstance(node, sp.Expr):
            return None
        if node.is_Mul:
            return None if None in parts else sp.Add(*parts)
        if node.is_Pow and not node.exp.has(*self.fixed) and node.exp.is_rational_function():
            self.equal([sp.S.Zero, *(self.unknowns[symbol] for symbol in node.exp.free_symbols)])
            return None if parts[0] is None else parts[0] * node.exp
        return self.equal([sp.S.Zero, *parts])

    def lattice(self) -> sp.Matrix:
        """A basis of the solutions, in rows."""
        rows = list(dict.fromkeys(own for own in map(sp.expand, self.constraints) if own != 0))
        matrix = sp.Matrix(rows or [0]).jacobian(list(self.unknowns.values()))
        return DomainMatrix.from_Matrix(matrix).to_field().nullspace().to_Matrix()


def scale(model: Model, keep: Iterable[Any] | str = ()) -> Scaled:
    """The model in dimensionless form. Each parameter to `keep` is then in one new parameter, and in no scale."""
    require_model(model)
    with about("keep"):
        kept = {model.parameter(name) for name in several_names(keep)}
    model = _without_unused_definitions(model)
    if len(model.parameters) + len(model.variables) > MOST_SYMBOLS:
        raise InputError(f"the model has more than the limit of {MOST_SYMBOLS} symbols to scale. Use a smaller one.")
    return _reduction(model, kept, ())


def _reduction(model: Model, kept: Collection[sp.Symbol], fixed: Collection[sp.Symbol]) -> Scaled:
    weights = _Weights(model, fixed)
    for variable, rate in model.guarded.items():
        weights.equal([weights.unknowns[variable] - weights.unknowns[_TIME], weights.of(rate)])
    for wall in model.region:
        weights.of(wall)
    for variable, rate in model.new_infections.items():
        weights.equal([weights.unknowns[variable] - weights.unknowns[_TIME], weights.of(rate)])
    symbols, lattice = list(weights.unknowns), weights.lattice()
    removed = _best_units(model, lattice, symbols, [p for p in _possible_units(model) if p not in kept])
    powers = _powers(lattice, symbols, removed)
    divisors = list(sp.ordered({own for entry in powers if (own := entry.as_numer_denom()[1]).free_symbols}))
    if broken := [own for own in divisors if own.xreplace(dict(model.values)) == 0]:
        return _reduction(model, kept, {*fixed, *broken[0].free_symbols})
    units = {z: sp.Mul(*(p ** powers[i, k] for i, p in enumerate(removed))) for k, z in enumerate(symbols)}
    notes = list(_notes(model, removed, _reduced(lattice[:, : len(model.parameters)])[1]))
    notes += [step("The change needs {}.", listed(sp.Ne(own, 0) for own in divisors))] * bool(divisors)
    assumed = {part: _is_kept(model, part, powers) for own in model.assume for part in conjuncts(own)}
    if lost := [part for part, is_kept in assumed.items() if not is_kept]:
        notes.append(step("The assumption {} depends on the units, and is not carried over.", listed(lost)))
    return _scaled(model, removed, units, notes, [part for part, is_kept in assumed.items() if is_kept])


def _without_unused_definitions(model: Model) -> Model:
    used = {symbol for formula in model.written.values() for symbol in formula.free_symbols}
    for name, formula in reversed(list(model.definitions.items())):
        used |= formula.free_symbols if name in used else set()
    definitions = {name: own for name, own in model.definitions.items() if name in used}
    needed = {
        symbol for own in (*model.region, *model.assume, *model.new_infections.values()) for symbol in own.free_symbols
    }
    if used >= model.definitions.keys() or not needed <= {*used, *model.variables}:
        return model
    values = {p: value for p, value in model.values.items() if p in used}
    return model.replace(definitions=definitions, values=values, real=[p for p in model.real if p in used])


def _reduced(matrix: sp.Matrix) -> tuple[sp.Matrix, int]:
    """The reduced row echelon form, and the rank."""
    found, pivots = DomainMatrix.from_Matrix(matrix).to_field().rref()
    return found.to_Matrix(), len(pivots)


def _may_have(model: Model, parameter: sp.Symbol, sign: Any) -> bool:
    if parameter in model.values:
        return bool(model.values[parameter].is_positive) == (sign is positive)
    return not is_impossible(allowed_parameters(model) & sign(Ratio.generator(parameter)))


def _possible_units(model: Model) -> list[sp.Symbol]:
    """A unit must be positive. In the real domain one that may be is taken so. Capacities come first."""
    uses = Counter(node for rate in model.equations.values() for node in sp.preorder_traversal(rate) if node.is_Symbol)

    shares = {node for rate in model.equations.values() for node in rate.atoms(sp.Add)}

    def order(parameter: sp.Symbol) -> tuple[bool, int, int]:
        is_capacity = any(1 - v / parameter in shares for v in model.variables)
        return (
            not is_capacity,
            next((k for k, rate in enumerate(model.equations.values()) if rate.has(parameter)), 0),
            -uses[parameter],
        )

    is_real = model.domain == "real"
    fit = (
        p
        for p in model.parameters
        if (_may_have(model, p, positive) if is_real else not _may_have(model, p, nonpositive))
    )
    return sorted(fit, key=order)


def _powers(lattice: sp.Matrix, symbols: list[sp.Symbol], removed: Sequence[sp.Symbol]) -> sp.Matrix:
    """Row i is the scaling with weight 1 on the i-th removed parameter, and weight 0 on the others.

    What freedom is left goes to keeping the other parameters, and then the states, unscaled.
    """
    first = list(map(symbols.index, removed))
    order = [*first, *(k for k in range(len(symbols)) if k not in first)]
    found = _reduced(lattice[:, order])[0][: len(removed), :]
    return found[:, [order.index(k) for k in range(len(symbols))]].applyfunc(sp.factor)


def _best_units(model: Model, lattice: sp.Matrix, symbols: list[sp.Symbol], units: list[sp.Symbol]) -> list[sp.Symbol]:
    """As a person would choose: whole powers, then the simplest scales of the states and of time, as in N/K and rt."""
    if not lattice.rows or not units:
        return []
    generic = lattice.xreplace(dict(zip(sp.ordered(lattice.free_symbols), map(sp.prime, count(20)), strict=False)))
    rows = [[fmpq(int(entry.p), int(entry.q)) for entry in row] for row in generic.tolist()]
    columns = list(map(symbols.index, units))

    def echelon(chosen: Sequence[int]) -> list[list[Any]]:
        order = [*chosen, *(k for k in range(len(symbols)) if k not in chosen)]
        return fmpq_mat([[row[k] for k in order] for row in rows]).rref()[0].tolist()

    greedy = [next((k for k, entry in enumerate(row) if entry), len(symbols)) for row in echelon(columns)]
    first = tuple(columns[k] for k in greedy if k < len(columns))

    def cost(chosen: Sequence[int]) -> tuple[Any, ...]:
        powers = echelon(chosen)[: len(chosen)]
        if any(row[i] != 1 for i, row in enumerate(powers)):
            return (True,)
        split = len(model.parameters)
        groups, scales = (
            [e for row in powers for e in row[part]] for part in (slice(len(chosen), split), slice(split, None))
        )
        return False, sum(e.q > 1 for e in (*groups, *scales)), sum(map(abs, scales))

    choices = chain([first], islice(combinations(columns, len(first)), _MOST_CHOICES))
    return [symbols[k] for k in min(choices, key=cost)]


def _is_kept(model: Model, condition: sp.Basic, powers: sp.Matrix) -> bool:
    """Whether the scalings leave it as it is."""
    weights = _Weights(model)
    weights.of(plain_condition(condition))
    rows = (dict(zip(weights.unknowns.values(), powers.row(i), strict=True)) for i in range(powers.rows))
    return all(sp.cancel(own.xreplace(row)) == 0 for row in rows for own in weights.constraints)


def _notes(model: Model, removed: Sequence[sp.Symbol], rank: int) -> Iterator[Step]:
    if doubtful := [p for p in removed if _may_have(model, p, nonpositive)]:
        yield step("This takes {} to be positive.", listed(doubtful))
    if len(removed) < rank:
        yield step(
            "A scaling by a parameter that is kept, or that need not be positive, would remove {} more.",
            rank - len(removed),
        )


def _fresh(
    model: Model, units: Mapping[sp.Symbol, sp.Expr], removed: Sequence[sp.Symbol]
) -> dict[sp.Symbol, sp.Symbol]:
    """A symbol that is not scaled keeps its name."""
    taken, names = {*model.vocabulary.names, "t", "tau"}, {}
    changed = [v for v in model.variables if units[v] != 1]
    alphabets = ("xyz", "uvw", [v.name.lower() for v in changed], "XYZ")
    letters = next((own for own in alphabets if len({*own} - taken) == len(own) >= len(changed)), [])
    for symbols, first, stem in ((model.variables, letters, "u"), (model.parameters, _GREEK.split(), "p")):
        supply = (name for name in chain(first, (f"{stem}{k}" for k in count(1))) if name not in taken)
        for symbol in (own for own in symbols if own not in removed):
            names[symbol] = symbol if units[symbol] == 1 else sp.Symbol(next(supply))
            taken.add(names[symbol].name)
    return names


def _scaled(
    model: Model, removed: list[sp.Symbol], units: dict[sp.Symbol, sp.Expr], notes: list[Step], assumed: list[sp.Basic]
) -> Scaled:
    """Setting the removed parameters to 1 is the change of variables, so each formula keeps its shape."""
    names = _fresh(model, units, removed)
    change = {**{old: new for old, new in names.items() if old != new}, **dict.fromkeys(removed, sp.S.One)}
    parameters = [p for p in model.parameters if p not in removed]

    def moved(table: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        return {names.get(key, key): definedness.substitute(formula, change) for key, formula in table.items()}

    def in_units(symbol: sp.Symbol, value: sp.Expr) -> sp.Expr:
        return (value / units[symbol]).xreplace(dict(model.values))

    def numbers(table: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        return {names[s]: own for s, value in table.items() if s in names and (own := in_units(s, value)).is_number}

    lows, highs = (numbers({v: ends[side] for v, ends in model.window.items()}) for side in (0, 1))
    assume, region = ([definedness.substitute_in_condition(c, change) for c in own] for own in (assumed, model.region))
    bare = Model(moved(model.written), definitions=moved(model.definitions), name=model.name, domain=model.domain)
    present = {*bare.parameters}
    values = numbers(model.values)
    found = bare.replace(
        real=[names[p] for p in model.real if names.get(p) in present],
        assume=[own for own in assume if own.free_symbols and own.free_symbols <= present],
        region=region,
        values={p: value for p, value in values.items() if p in present},
        window={v: (low, highs[v]) for v, low in lows.items() if v in highs},
        initial=numbers(model.initial),
        infected=[names[v] for v in model.infected],
        new_infections=moved(model.new_infections),
    )
    if missing := [names[p] for p in parameters if p in model.values and names[p] not in values]:
        notes.append(step("For want of other values, {} has none.", listed(missing, " or ")))
    variables, groups = (ByName({names[s]: s / units[s] for s in own}) for own in (model.variables, parameters))
    return Scaled(found, variables, 1 / units[_TIME], groups, tuple(removed), tuple(notes))
