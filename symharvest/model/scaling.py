"""Changes of variables, time and parameters, such as nondimensionalisation."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.evaluation import as_branches
from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.conversion import Converter, restrict, to_ratio
from symharvest.algebra.signs.formula import Formula, all_of, has_sign
from symharvest.derivation.plain import model_language
from symharvest.errors import InputError, about
from symharvest.model import definedness, limits
from symharvest.model.arguments import as_table, is_plain_name
from symharvest.model.model import Model
from symharvest.model.text.spelling import canonical_name


def change_variables(
    model: Model,
    variables: Mapping[Any, Any],
    *,
    time: Any = 1,
    parameters: Mapping[Any, Any] | None = None,
    name: str = "",
) -> Model:
    """The model in new variables, time and parameters.

    `variables` and `parameters` map each new symbol to its expression in the old ones, as in {x: X/K}. The new time τ
    has dτ/dt = `time`. Each map must be invertible by solving linear equations, one after another. The result keeps
    the domain, but no values, region or assumptions. A parameter that is not plainly positive may take any sign. It is
    for the caller to check that the change respects the signs of the states and of time.
    """
    new_variables, new_parameters = _read(model, variables, "variables"), _read(model, parameters, "parameters")
    with about("time"):
        speed = _smooth(model.own(time))
        if to_ratio(speed).is_zero:
            raise InputError("the time scale is zero. Give the factor dτ/dt.")
    if clash := new_variables.keys() & new_parameters.keys():
        raise InputError(f"'{min(map(str, clash))}' is both a new variable and a new parameter. Rename one.")
    if any(value.has(*model.variables) for value in new_parameters.values()):
        raise InputError("a new parameter depends on a variable. Write it in the old parameters alone.")
    if len(new_variables) != len(model.variables):
        raise InputError(f"the model has {len(model.variables)} variables. Give as many new ones.")
    # A new symbol may reuse an old name, so the new ones go by stand-ins until the end.
    stand_ins = {symbol: sp.Dummy(symbol.name) for symbol in (*new_variables, *new_parameters)}
    old_variables = _invert({stand_ins[s]: value for s, value in new_variables.items()}, model.variables)
    old_parameters = _invert({stand_ins[s]: value for s, value in new_parameters.items()}, model.parameters)
    positive = {p for p in model.parameters if _is_positive(model, p)}
    states, rates = [stand_ins[s] for s in new_variables], {}
    for symbol, value in new_variables.items():
        rate = sp.Add(*(value.diff(old) * old_rate for old, old_rate in model.equations.items())) / speed
        rate = limits.substitute(limits.substitute(rate, old_variables), old_parameters)
        rates[symbol] = _natural(_without_common_scale(rate, positive), stand_ins[symbol], states)
    equations = {}
    for (symbol, rate), old in zip(rates.items(), model.guarded.values(), strict=True):
        terms = _required(old, keeps_poles=not speed.has(*model.variables))
        moved = (definedness.substitute(definedness.substitute(t, old_variables), old_parameters) for t in terms)
        guarded = definedness.with_guards(rate, _not_implied(moved, [*rates.values()], states, positive))
        if clash := {s.name for s in guarded.free_symbols if not s.is_Dummy} & {s.name for s in stand_ins}:
            raise InputError(f"the old parameter '{min(clash)}' remains in the result. Give the new one another name.")
        equations[symbol] = limits.substitute(guarded, {stand_in: s for s, stand_in in stand_ins.items()})
    result = Model(equations, name=name or model.name, domain=model.domain)
    signs = {p: sp.Dummy(positive=True) for p in positive}
    real = [p for p in result.parameters if not new_parameters.get(p, p).xreplace(signs).is_positive]
    return result.replace(real=real) if real and model.domain == "positive" else result


def _required(rate: sp.Expr, *, keeps_poles: bool) -> list[sp.Expr]:
    """What the old rate needs to have a value. A time scale that depends on the states is meant to clear poles."""
    value, guarded = definedness.split(rate)
    own = (
        term
        for term in definedness.requirements(value)
        if (term.has(Guard) if isinstance(term, sp.Piecewise) else keeps_poles)
    )
    return [*guarded, *own]


def _not_implied(
    terms: Iterable[sp.Expr], rates: list[sp.Expr], states: list[sp.Symbol], scales: Collection[sp.Symbol]
) -> list[sp.Expr]:
    """The requirements of these terms that may fail where the new rates have a value."""

    def defined(*formulas: sp.Expr) -> Formula:
        convert = Converter()
        for formula in formulas:
            convert(formula)
        return convert.defined

    known = defined(*rates) & all_of(has_sign(Ratio.generator(p), {1}) for p in scales)
    symbols, needed = sp.Tuple(*rates).free_symbols, set()
    for term in terms:
        plain = term if term.has(Guard, sp.Piecewise) else _cancelled(_without_common_scale(term, scales), states)
        needed |= {t for t in definedness.requirements(plain) if t.has(*states) or t.free_symbols <= symbols}
    return [term for term in sp.ordered(needed) if not is_impossible(known & ~defined(term))]


def _read(model: Model, table: Any, title: str) -> dict[sp.Symbol, sp.Expr]:
    read = {}
    for key, value in as_table(table, title).items():
        with about(title, key):
            if not isinstance(key, sp.Symbol) and not is_plain_name(canonical_name(str(key))):
                raise InputError(f"'{key}' cannot be a name. Map each new symbol to its formula, as in {{x: X/K}}.")
            read[key if isinstance(key, sp.Symbol) else sp.Symbol(canonical_name(key))] = _smooth(model.own(value))
    return read


def _smooth(formula: sp.Basic) -> sp.Expr:
    if not isinstance(formula, sp.Expr) or any(as_branches(node) for node in sp.preorder_traversal(formula)):
        raise InputError(f"'{model_language(formula)}' is not a smooth formula. Give one without a switch.")
    return formula


def _invert(definitions: Mapping[sp.Symbol, sp.Expr], old: Sequence[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Solve new = definition for as many old symbols as there are definitions."""
    solved: dict[sp.Expr, Ratio] = {}
    uses = Counter(s for definition in definitions.values() for s in definition.free_symbols)
    for symbol, definition in definitions.items():
        equation = (to_ratio(definition, solved) - Ratio.generator(symbol)).numerator
        inside = {s for g in equation.degrees if not g.is_Symbol for s in g.free_symbols}
        linear = [s for s in old if equation.degree(s) == 1 and s not in inside]
        if not linear:
            raise InputError(
                f"{symbol.name} = {model_language(definition)} cannot be inverted. "
                "Make it linear in one old symbol that no other definition fixes."
            )
        unknown = min(linear, key=lambda s: (s.name != symbol.name, uses[s], not definition.as_numer_denom()[0].has(s)))
        rest, coefficient = equation.coefficients(unknown)
        value = {unknown: -rest / coefficient}
        solved = {s: restrict(earlier, value) for s, earlier in solved.items()} | value
    return {symbol: value.factored() for symbol, value in solved.items()}


def _is_positive(model: Model, parameter: sp.Symbol) -> bool:
    by_default = model.domain == "positive" and parameter not in model.real and parameter.is_positive is None
    return bool(
        model.values[parameter].is_positive if parameter in model.values else by_default or parameter.is_positive
    )


def _without_common_scale(rate: sp.Expr, positive: Collection[sp.Symbol]) -> sp.Expr:
    """A positive scale K leaves a comparison such as K*x < K*T, and comes out of a root, abs, min or max."""

    def is_homogeneous(node: sp.Basic) -> bool:
        return (
            node.is_Relational
            or isinstance(node, sp.Abs | sp.Min | sp.Max)
            or (node.is_Pow and not node.exp.is_Integer)
        )

    def extracted(node: sp.Basic) -> sp.Basic:
        parts = node.args[:1] if node.is_Pow else node.args
        scale = sp.S.One
        for p in ordered(positive):
            powers = {sp.factor_terms(part).as_powers_dict()[p] for part in parts if part != 0}
            scale *= p ** powers.pop() if len(powers) == 1 else 1
        if scale == 1:
            return node
        smaller = [sp.factor_terms(part) / scale for part in parts]
        if node.is_Relational:
            return limits.relation(smaller[0], node.rel_op, smaller[1])
        if node.is_Pow:
            return sp.Mul(*(b ** (n * node.exp) for b, n in scale.as_powers_dict().items())) * smaller[0] ** node.exp
        return scale * limits.apply(node.func, *smaller)

    return rate.replace(is_homogeneous, extracted)


def _natural(rate: sp.Expr, own: sp.Symbol, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """Term by term, so that each keeps its meaning, and as x times a rate per head where x divides every term."""
    terms = _terms(rate, variables)
    if len(terms) > 1 and all(sp.S(term.as_powers_dict()[own] - 1).is_nonnegative for term in terms):
        return own * sp.Add(*(term / own for term in terms))
    return sp.Add(*terms)


def _terms(rate: sp.Expr, variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Scale factors are multiplied into a sum, and cancel there."""
    if rate.is_Add:
        return [term for part in rate.args for term in _terms(part, variables)]
    scale, varying = rate.as_independent(*variables, as_Add=False)
    sums = [factor for factor in sp.Mul.make_args(varying) if factor.is_Add]
    if len(sums) != 1 or (outer := varying / sums[0]).has(sp.Add, sp.Function):
        return [_cancelled(rate, variables)]
    if any(power.is_negative for power in map(sp.S, outer.as_powers_dict().values())):
        scale, outer = scale * outer, sp.S.One
    inner = [term for part in sums[0].args for term in _terms(scale * part, variables)]
    return inner if outer == 1 else [outer * sp.Add(*inner)]


def _cancelled(term: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """A product with its common factors cancelled, also inside functions and switches."""
    factors = sp.Mul.make_args(term)
    opaque = [factor for factor in factors if factor.has(sp.Function, sp.Min, sp.Max)]
    plain = sp.Mul(*(factor for factor in factors if factor not in opaque))
    sign = -1 if plain.could_extract_minus_sign() else 1
    plain = _upright(tidy(to_ratio(sign * plain)), variables)
    if len(opaque) == 1 and isinstance(opaque[0], sp.Piecewise):
        scale, varying = plain.as_independent(*variables, as_Add=False)
        cases = [(_cancelled(scale * v, variables), _inside(c, variables)) for v, c in as_branches(opaque[0]) or []]
        return sp.Mul(sign, varying, limits.switch(*cases))
    return sp.Mul(sign, plain, *(_inside(factor, variables) for factor in opaque))


def _upright(term: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """(x - T)/(c + x - T) and not (T - x)/(T - c - x): a denominator grows with the variables."""
    factors = list(sp.Mul.make_args(term))
    for i, (base, power) in enumerate([factor.as_base_exp() for factor in factors]):
        falls = base.is_Add and all(t.could_extract_minus_sign() for t in base.args if t.has(*variables))
        if falls and base.has(*variables) and power.is_Integer and power < 0:
            factors[i] = (-base) ** power * (-1) ** power
    coefficient, rest = sp.Mul(*factors).as_coeff_mul()
    for i, factor in enumerate(rest):
        if coefficient < 0 and factor.is_Add and any(t.could_extract_minus_sign() for t in factor.args):
            return sp.Mul(-coefficient, -factor, *rest[:i], *rest[i + 1 :])
    return sp.Mul(coefficient, *rest)


def _inside(node: sp.Basic, variables: Sequence[sp.Symbol]) -> sp.Basic:
    changed = {
        part: sp.Add(*_terms(part, variables)) if isinstance(part, sp.Expr) else _inside(part, variables)
        for part in node.args
    }
    return limits.substitute(node, changed)
