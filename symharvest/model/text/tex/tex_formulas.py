"""From a formula in LaTeX to the text of the expression grammar."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from symharvest.errors import InputError
from symharvest.model import limits
from symharvest.model.text.syntax import decimal_comma
from symharvest.model.text.tex.tex_cases import BRANCHING, as_branches, without_intervals, without_system_braces
from symharvest.model.text.tex.tex_names import Symbol, read_symbol, starts_a_symbol, unwrap
from symharvest.model.text.tex.tex_nesting import EULER, GAP, ROW, TEXT, WORD, cleaned, contents, letters_of, nested
from symharvest.model.text.tex.tex_tokens import Cursor, Token, spelled, tokens_of

OPENING, CLOSING = ("(", "[", r"\{", r"\lvert"), (")", "]", r"\}", r"\rvert")
RELATIONS = ("=", "<", ">", "<=", ">=", "!=", "~=")
_OPERATORS = {
    **{sign: sign for sign in (*RELATIONS, "+", "-", "/", "*", ",")},
    **{r"\cdot": "*", r"\land": "and", r"\wedge": "and", r"\lor": "or", r"\vee": "or", r"\neg": "not", r"\lnot": "not"},
    **dict.fromkeys((r"\iff", r"\Leftrightarrow", r"\Longleftrightarrow"), "iff"),
    **dict.fromkeys((r"\implies", r"\Rightarrow", r"\Longrightarrow"), "implies"),
}
_LOGIC = {**{word: word for word in ("and", "or", "not", "iff", "implies")}, "if and only if": "iff"}
_REFUSED = {
    **dict.fromkeys((r"\int", r"\iint", r"\oint", r"\intop", "∫"), "an integral"),
    **dict.fromkeys((r"\partial", r"\nabla", r"\pdv", r"\triangle", "∂", "∇"), "a partial derivative"),
}
_MOST_CALLS = 200


class UndefinedFunction(InputError):
    """A name with several arguments and no definition. In a chain of equations, another side may be its formula."""


@dataclass(frozen=True)
class Function:
    arguments: tuple[str, ...]
    body: tuple[Token, ...]
    is_near: bool = True  # one from another part of the manuscript serves only where it is applied to states


@dataclass
class Scope:
    """What the names mean. `used` and `doubts` gather the names that were met, and the places with two readings."""

    builtins: Collection[str]  # the grammar's functions
    states: Collection[str] = ()
    time: str = ""
    functions: Mapping[str, Function] = field(default_factory=dict)
    raised: Collection[str] = ()  # the states whose names end in a superscript
    known: Collection[str] = ()  # names and words that are read whole
    words: Collection[str] = ()  # those that take arguments
    bound: Mapping[str, str] = field(default_factory=dict)  # the arguments of a function that is being written out
    used: dict[str, Symbol] = field(default_factory=dict)
    doubts: list[tuple[Token, str]] = field(default_factory=list)
    calls: list[str] = field(default_factory=list)
    applied: set[str] = field(default_factory=set)
    undefined: set[str] = field(default_factory=set)  # each f of an f(x) that was read as a product
    is_real: bool = False  # whether the states may be negative
    depth: int = 0

    def afresh(self) -> Scope:
        return replace(self, used={}, doubts=[], calls=[], applied=set(), undefined=set())


def from_latex(source: str, scope: Scope) -> str:
    """One formula or condition, with or without its dollars."""
    tokens = [
        own
        for own in tokens_of(source.replace("~=", r"\approx "), None)
        if own.text not in ("$", r"\(", r"\)", r"\[", r"\]")
    ]
    parts = filter(None, split_at(without_system_braces(cleaned(nested(tokens))), [","]))
    found = " and ".join(translated(without_intervals(own), scope) for own in parts)
    for token, doubt in scope.doubts:
        token.warn(doubt)
    return found


def translated(tokens: Sequence[Token], scope: Scope) -> str:
    if scope.depth > limits.DEEPEST_NESTING and tokens:
        raise tokens[0].error(limits.TOO_DEEP)
    found = _Reader(tokens, replace(scope, depth=scope.depth + 1)).sequence()
    if len(found) > limits.LONGEST_EXPRESSION:
        raise tokens[0].error(f"the formula is longer than the limit of {limits.LONGEST_EXPRESSION} characters.")
    return found


def split_at(tokens: Sequence[Token], marks: Collection[str]) -> list[list[Token]]:
    """Outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text in OPENING) - (token.text in CLOSING)
        if token.text in marks and depth <= 0:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


class _Reader:
    def __init__(self, tokens: Sequence[Token], scope: Scope) -> None:
        self.cursor, self.scope = Cursor(own for own in tokens if own.text not in ("&", GAP, ROW)), scope

    def _inner(self, tokens: Sequence[Token]) -> str:
        if not (found := translated(tokens, self.scope)):
            raise self.cursor.last.error("a part of the formula is empty. Complete it.")
        return found if re.fullmatch(r"[\w.]+", found) else f"({found})"

    def _doubt(self, token: Token, message: str) -> None:
        self.scope.doubts.append((token, message))

    def sequence(self) -> str:
        cursor, parts, after_factor = self.cursor, list[str](), False
        while cursor:
            unwrap(cursor)
            if not cursor:
                break
            token = cursor.peek()
            if operator := self._operator():
                parts.append(operator)
                after_factor = False
                continue
            if token.text in (".", ";") and not cursor.peek(1).text and cursor.take():
                break
            factor = self._factor()
            if after_factor and parts[-2:-1] == ["/"]:
                shown = f"/{parts[-1]} {factor}"[:60]
                self._doubt(
                    token, f"in '{shown}', only the first factor is read as the divisor. Use \\frac to be plain."
                )
            parts += ["*"] * after_factor + [factor]
            after_factor = True
        return " ".join(parts).replace(" * ", "*").replace(" / ", "/")

    def _operator(self) -> str:
        cursor = self.cursor
        if cursor.peek().text in _OPERATORS:
            return _OPERATORS[cursor.take().text]
        if cursor.peek().text in (TEXT, WORD) and letters_of(cursor.peek()) in _LOGIC:
            return _LOGIC[letters_of(cursor.take())]
        return self._whole_word(_LOGIC) if self.scope.known else ""

    def _whole_word(self, words: Collection[str]) -> str:
        """Letters that spell one of these, and are no product."""
        cursor, length = self.cursor, 0
        while length < 40 and re.fullmatch(r"[A-Za-z0-9_]|\\_", (own := cursor.peek(length)).text):
            if length and own.is_spaced:
                break
            length += 1
        word = "".join(cursor.peek(k).text[-1] for k in range(length))
        if len(word) < 2 or word not in words:
            return ""
        for _ in range(length):
            cursor.take()
        return word

    def _factor(self) -> str:
        found = self._primary()
        while self.cursor.peek().text in ("^", "_"):
            script, own = self.cursor.take(), contents(self.cursor.take())
            if spelled(own) == "+":  # the positive part
                found = f"max({found}, 0)"
            elif script.text == "^":
                found = (
                    f"{found}^{self._inner(own)}" if re.fullmatch(r"[\w.]+", found) else f"({found})^{self._inner(own)}"
                )
            else:
                raise script.error("a subscript stands on something that is no symbol. Remove it.")
        return found

    def _primary(self) -> str:
        cursor, scope, token = self.cursor, self.scope, self.cursor.peek()
        if name := self._function_name():
            return self._builtin(token, name)
        if word := self._known_word():
            return word
        if starts_a_symbol(token):
            return self._symbol()
        text = cursor.take().text
        if re.fullmatch(r"[0-9.]", text):
            while re.fullmatch("[0-9]", cursor.peek().text) or (
                cursor.peek().text == "." and cursor.peek(1).text.isdecimal()
            ):
                text += cursor.take().text
            if spelled([cursor.peek()]) == "{,}" and cursor.take():
                raise token.error(decimal_comma(f"{text},{self._primary()}"))
            if re.fullmatch(r"[eE][-+]\d", spelled(own := [*map(cursor.peek, range(3))])) and not any(
                t.is_spaced for t in own
            ):
                self._doubt(
                    token,
                    f"{text}{spelled(own)} is read with a parameter {own[0].text}. For a number, write 10^{{...}}.",
                )
            return text
        if text in OPENING or text == "|":
            inner = self._inner(self._up_to_a_bar() if text == "|" else cursor.until(CLOSING, OPENING))
            return f"abs({inner})" if text in ("|", r"\lvert") else inner
        if text in (r"\frac", "{"):
            halves = (
                split_at(token.inner, [r"\over"]) if text == "{" else [contents(cursor.take()), contents(cursor.take())]
            )
            if scope.time and re.sub(r"[{}\\]", "", spelled(halves[-1])) == f"d{scope.time}":
                raise token.error("a derivative stands on the right side. Write its formula in its place.")
            return f"({'/'.join(map(self._inner, halves))})"
        if text == r"\sqrt":
            degree, inner = cursor.option(), self._inner(contents(cursor.take()))
            return f"({inner}^(1/{self._inner(degree)}))" if degree else f"sqrt({inner})"
        if text in BRANCHING:
            return as_branches(token, lambda own: translated(own, scope), scope.states, scope.is_real, scope.doubts)
        raise token.error(_refusal(token))

    def _up_to_a_bar(self) -> list[Token]:
        """A bar closes when it follows a factor."""
        found: list[Token] = []
        depth, start = 0, self.cursor.last
        while self.cursor:
            token = self.cursor.take()
            is_open = not found or found[-1].text in (*_OPERATORS, *OPENING)
            if token.text == "|" and not is_open and not depth:
                return found
            token = (
                token._replace(text=r"\lvert" if is_open else r"\rvert")
                if token.text == "|" and (is_open or depth)
                else token
            )
            depth += (token.text == r"\lvert") - (token.text == r"\rvert")
            found.append(token)
        raise start.error("'|' is never closed. Add the other bar.")

    def _function_name(self) -> str:
        token, builtins = self.cursor.peek(), self.scope.builtins
        name = letters_of(token) if token.text == WORD else token.text[1:] if token.text.startswith("\\") else ""
        if (name := re.sub("^arc?(?=(sin|cos|tan)h$)", "a", name)) in builtins and name != "sqrt":
            return name if self.cursor.take() else ""
        return self._whole_word([own for own in (*builtins, "if") if self.cursor.peek(len(own)).text in OPENING])

    def _builtin(self, token: Token, name: str) -> str:
        cursor, scripts = self.cursor, {}
        while cursor.peek().text in ("^", "_"):
            script = cursor.take().text
            scripts[script] = self._inner(contents(cursor.take()))
        if scripts.get("^", "").startswith("(-") or ("_" in scripts and name != "log"):
            raise token.error(f"the script on {name} has two readings. Write the function out.")
        if cursor.peek().text == "{" and cursor.peek().inner[:1] and cursor.peek().inner[0].text in OPENING:
            unwrap(cursor)
        if cursor.skips(*OPENING[:3]):
            argument = translated(cursor.until(CLOSING, OPENING), self.scope)
        elif cursor.peek().text == "{":
            argument = translated([cursor.take()], self.scope)
        else:
            factors = [self._factor()]
            while starts_a_symbol(cursor.peek()) and cursor.peek().text != WORD:
                factors.append(self._factor())
            argument = "*".join(factors)
            if sum(not own[0].isdecimal() for own in factors) > 1:
                self._doubt(token, f"the argument of {name} is read as {argument[:60]}. Add brackets to be plain.")
        found = f"({name}({argument})/log({scripts['_']}))" if "_" in scripts else f"{name}({argument})"
        return f"({found}^{scripts['^']})" if "^" in scripts else found

    def _known_word(self) -> str:
        """In a claim: a name of several letters, or a word with its arguments."""
        cursor, scope, token = self.cursor, self.scope, self.cursor.peek()
        written = letters_of(token) if token.text == WORD else token.text.removeprefix("\\")
        if (word := {"tr": "trace", "Tr": "trace", "det": "det"}.get(written, "")) in scope.known:
            cursor.take()
            for _ in range(
                next((n for n in (5, 3, 1) if spelled(map(cursor.peek, range(n))) in ("(J^*)", "J^*", "(J)", "J")), 0)
            ):
                cursor.take()
            return word
        is_whole = token.text == WORD and written in scope.words
        if not (word := letters_of(cursor.take()) if is_whole else self._whole_word(scope.known)):
            return ""
        if word not in scope.words or not cursor.skips("("):
            return word
        arguments = split_at(cursor.until(CLOSING, OPENING), [","])
        plain = (
            spelled(own) if re.fullmatch("[a-z_]{3,}", spelled(own)) else translated(own, scope) for own in arguments
        )
        return f"{word}({', '.join(plain)})"

    def _symbol(self) -> str:
        scope, symbol = self.scope, read_symbol(self.cursor)
        if symbol.label and any(state.endswith(f"_{symbol.label}") for state in scope.raised):
            symbol.marks, symbol.power = f"{symbol.marks}_{symbol.label}", ()
        elif re.fullmatch("[A-Z]", symbol.label) and symbol.name != "e":
            self._doubt(symbol.token, f"{symbol.name}^{symbol.label} is read as a power. For a label, use a subscript.")
        name = self._name_of(symbol)
        if name == "Delta" and self.cursor.peek().text in scope.states:
            self._doubt(symbol.token, "Delta is read as a parameter. A partial derivative cannot be analysed.")
        if symbol.dots or (symbol.primes and (symbol.name in scope.states or symbol.name in scope.functions)):
            raise symbol.token.error("a derivative stands in a formula. Write its own formula in its place.")
        power = self._inner(symbol.power) if symbol.power else ""
        is_number = re.fullmatch(r"[\d.()\-/ ]*", power)
        if name == "e" and name not in (*scope.states, *scope.bound) and (symbol.spelling == EULER or not is_number):
            if symbol.spelling != EULER:
                scope.calls.append("e")
            return f"exp({power or 1})"
        found = self._applied(symbol, name)
        return f"{found}^{power}" if power else found

    def _name_of(self, symbol: Symbol) -> str:
        """In a claim, x^* is the state at the equilibrium, and R_0 is the word r0, unless those are names."""
        name, known = symbol.name + "_prime" * symbol.primes, self.scope.known
        plain = symbol.stem + symbol.subscript
        others = [f"{symbol.stem}_{symbol.subscript}{symbol.marks}", *["r0"] * (name == "R0")]
        others += [plain] * (symbol.marks == "_star" and plain in self.scope.states)
        return name if name in known else next((own for own in others if own in known), name)

    def _applied(self, symbol: Symbol, name: str) -> str:
        """With the bracket after it, if that holds arguments and is no factor."""
        cursor, scope, token = self.cursor, self.scope, symbol.token
        if name in scope.bound:
            return scope.bound[name]
        if name == scope.time and name not in scope.states:
            raise token.error(f"the formula depends on explicit time {name}. Only autonomous models can be analysed.")
        first = scope.used.setdefault(name, symbol)
        if (
            first.spelling != symbol.spelling
            and (first.spelling + symbol.spelling).isascii()
            and "<" not in first.spelling + symbol.spelling
        ):
            raise token.error(f"{first.spelling} and {symbol.spelling} would both be '{name}'. Write only one of them.")
        unwrap(cursor)
        if not cursor.skips("("):
            return name
        opening, inner = cursor.last, cursor.until(CLOSING, OPENING)
        whole, parts = [opening, *inner, cursor.last], split_at(inner, [","])
        written = [re.sub(r"[{}\\]", "", spelled(own)) for own in parts]
        time = scope.time or ("" if "t" in (*scope.known, *scope.states) else "t")
        if time and time in written and len(parts) > 1 and name in scope.states:
            raise token.error(
                f"{name} depends on more than time, as in a partial differential equation. Only ODEs can be analysed."
            )
        if time and re.match(rf"{time}[-+]", written[0]) and (name in scope.states or name in scope.functions):
            raise token.error(f"{name}({spelled(inner)[:30]}) is a delay. Only ODEs can be analysed.")
        if written == ["0"] and name in scope.states:
            return f"{name}_init"
        function = scope.functions.get(name)
        if (
            function
            and not function.is_near
            and not all(translated(own, scope.afresh()) in scope.states for own in parts if written != [time])
        ):
            function = None
        scope.applied.update([name] if function else [])
        if written == [time]:
            if name in scope.states or function or name in scope.known:
                return name
            raise token.error(
                f"{name}({time}) depends on explicit time. Make it a constant, or define it by the states."
            )
        if function and len(function.arguments) == len(parts):
            return self._call(token, name, function, [self._inner(own) for own in parts])
        if len(parts) > 1:
            if name in scope.known:
                return name
            raise token.error(
                f"the function {name} is not defined. Add a display such as {name}(x, y) = ....", UndefinedFunction
            )
        if name not in scope.states and (lone := translated(inner, scope.afresh())).isidentifier():
            scope.undefined.add(name)
            self._doubt(token, f"{name}({lone}) is read as the product {name}*{lone}, as no display defines {name}.")
        cursor.put_back(whole)
        return name

    def _call(self, token: Token, name: str, function: Function, values: list[str]) -> str:
        scope = self.scope
        if tuple(values) == function.arguments and {*values} <= {*scope.states}:
            return name
        scope.calls.append(name)
        if len(scope.calls) > _MOST_CALLS:
            raise token.error(
                f"functions are called more than the limit of {_MOST_CALLS} times. {name} may call itself."
            )
        if scope.used[name].token is token:
            del scope.used[name]
        return (
            f"({translated(function.body, replace(scope, bound=dict(zip(function.arguments, values, strict=True))))})"
        )


def _refusal(token: Token) -> str:
    if token.text in _REFUSED:
        return f"the formula has {_REFUSED[token.text]}. Only autonomous ODEs can be analysed."
    if token.text in (r"\sum", r"\prod", r"\dots", r"\cdots", r"\ldots"):
        return f"{token.text} stands for terms that are not written. Write them out."
    if "matrix" in token.text:
        return "the formula has a matrix. Write one equation for each variable."
    if token.text in CLOSING:
        return f"'{token.text}' closes nothing. Check the brackets."
    if token.text == TEXT:
        return f"the text '{letters_of(token)[:40]}' stands in a formula. Remove it."
    fix = r"Define it with \newcommand, or replace it." if token.text[1:].isalpha() else "Remove it."
    return f"'{token.text}' cannot be read in a formula. {fix}"
