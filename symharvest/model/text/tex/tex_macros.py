"""Expanding the macros and the inputs of a manuscript, within limits."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from symharvest.errors import InputError
from symharvest.model.text.spelling import read_text
from symharvest.model.text.tex.tex_tokens import END, Cursor, Token, spelled, tokens_of

MOST_EXPANSIONS, MOST_TOKENS, MOST_INPUTS = 50_000, 1_000_000, 100  # tokens are those that macros add
_NEW = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_DEF = (r"\def", r"\gdef", r"\edef", r"\xdef")
_UNREAD = ("comment", "verbatim", "verbatim*", "lstlisting", "minted", "filecontents", "filecontents*")
_NOT_CONDITIONALS = (r"\iff", r"\ifthenelse")


@dataclass(frozen=True)
class _Macro:
    body: list[Token]
    delimiters: tuple[str, ...] = ()  # for each argument, the token that ends it, if one does
    default: list[Token] | None = None  # of an optional first argument
    prefix: str = ""  # a token that must follow the name


def expanded(source: str, folder: Path | None = None) -> list[Token]:
    """Only files in the `folder` can be input. Without one, none can."""
    return _Expander(tokens_of(source), folder).run()


class _Expander:
    def __init__(self, tokens: list[Token], folder: Path | None) -> None:
        self.cursor, self.folder = Cursor(tokens), folder
        self.macros: dict[str, _Macro] = {}
        self.expansions = self.added = self.inputs = 0

    def run(self) -> list[Token]:
        found: list[Token] = []
        while self.cursor:
            token = self.cursor.take()
            if token.inner:  # \let has kept its first meaning
                found.append(token._replace(inner=()))
            elif token.text in self.macros:
                self._use(token, self.macros[token.text])
            elif token.text in (r"\begin", r"\end"):
                if (name := self.cursor.word()) == "document" and token.text == r"\end":
                    break
                found += self._environment(token._replace(text=f"{token.text}{{{name}}}"), name)
            elif len(token.text) == 1 or not self._obeys(token):
                found.append(token)
        return found

    def _environment(self, token: Token, name: str) -> list[Token]:
        if token.text in self.macros:
            self._use(token, self.macros[token.text])
        elif name in _UNREAD and token.text.startswith(r"\begin"):
            while self.cursor and not (self.cursor.take().text == r"\end" and self.cursor.word() == name):
                pass
        else:
            return [token]
        return []

    def _obeys(self, token: Token) -> bool:
        """Whether it is a command that defines, inputs or hides something."""
        cursor, command = self.cursor, token.text
        if command in _NEW:
            cursor.skips("*")
            name, macro = cursor.word(), self._with_arguments()
            self.macros[name] = self.macros.get(name, macro) if command == r"\providecommand" else macro
        elif command in (r"\newenvironment", r"\renewenvironment"):
            cursor.skips("*")
            name = cursor.word()
            self.macros |= {rf"\begin{{{name}}}": self._with_arguments(), rf"\end{{{name}}}": _Macro(cursor.argument())}
        elif command in _DEF:
            self._define()
        elif command == r"\DeclareMathOperator":
            cursor.skips("*")
            name = cursor.word()
            self.macros[name] = _Macro([Token(r"\operatorname"), Token("{"), *cursor.argument(), Token("}")])
        elif command == r"\let":
            name, other = cursor.take().text, cursor.take() if cursor.skips("=") or cursor else END
            self.macros[name] = self.macros.get(other.text) or _Macro([other._replace(inner=(END,))])
        elif command in (r"\input", r"\include"):
            self._input(token)
        elif command == r"\iffalse":
            self._skip_branch()
        elif command == r"\verb":
            cursor.skips("*")
            with suppress(InputError):
                cursor.until([cursor.take().text])
        else:
            return command in (r"\fi", r"\relax", r"\protect", r"\xspace", r"\long", r"\global")
        return True

    def _with_arguments(self) -> _Macro:
        start, count = self.cursor.last, spelled(self.cursor.option() or []) or "0"
        if count not in [*"0123456789"]:
            raise start.error(f"a macro has '{count[:20]}' arguments. Give a number up to 9.")
        default = self.cursor.option()
        return _Macro(self.cursor.argument(), ("",) * int(count), default)

    def _define(self) -> None:
        name, pattern = self.cursor.take().text, []
        while self.cursor.peek().text != "{":
            pattern.append(self.cursor.take().text)
        marks = [k for k, text in enumerate(pattern) if text == "#"]
        ends = tuple(own if (own := "".join(pattern[k + 2 : k + 3])) != "#" else "" for k in marks)
        prefix = pattern[0] if pattern and pattern[0] != "#" else ""
        body = self.cursor.argument()
        if len(name) > 1 and not prefix.startswith("@"):
            self.macros[name] = _Macro(body, ends, prefix=prefix)

    def _use(self, token: Token, macro: _Macro) -> None:
        cursor = self.cursor
        arguments = [macro.default if (own := cursor.option()) is None else own] if macro.default is not None else []
        if macro.prefix:
            cursor.skips(macro.prefix)
        for end in macro.delimiters[len(arguments) :]:
            arguments.append(cursor.until([end]) if end else cursor.argument())
        body, result = Cursor(macro.body), list[Token]()
        while body:
            own_token = body.take()
            if own_token.text == "#" and body.peek().text in [*map(str, range(1, len(arguments) + 1))]:
                result += arguments[int(body.take().text) - 1]
            else:
                if own_token.text == "#":
                    body.skips("#")
                result.append(own_token._replace(place=token.place))
            if self.added + len(result) > MOST_TOKENS:
                break
        self.expansions, self.added = self.expansions + 1, self.added + len(result)
        if self.expansions > MOST_EXPANSIONS or self.added > MOST_TOKENS:
            raise token.error(
                f"the macro {token.text} goes past the limit of {MOST_EXPANSIONS} expansions or {MOST_TOKENS} tokens. "
                "It may call itself. Write it out."
            )
        cursor.put_back([own._replace(is_spaced=token.is_spaced) for own in result[:1]] + result[1:])

    def _skip_branch(self) -> None:
        depth = 0
        while self.cursor:
            text = self.cursor.take().text
            if not depth and text in (r"\fi", r"\else"):
                return
            depth += (text.startswith(r"\if") and text not in _NOT_CONDITIONALS) - (text == r"\fi")

    def _input(self, token: Token) -> None:
        parts = self.cursor.argument()
        while len(parts) < 200 and self.cursor.last.text != "}" and self.cursor and not self.cursor.peek().is_spaced:
            parts.append(self.cursor.take())
        name = "".join(" " * (own.is_spaced and k > 0) + own.text for k, own in enumerate(parts))
        self.inputs += 1
        if self.inputs > MOST_INPUTS:
            raise token.error(f"there are more than the limit of {MOST_INPUTS} inputs. A file may input itself.")
        if (path := _inside(self.folder, name)) is None:
            token.warn(f"{token.text}{{{name[:60]}}} is left out, as it is no .tex file in the manuscript's folder.")
            return
        tokens = tokens_of(read_text(path), path.name)
        self.added += len(tokens) // 2
        if self.added > MOST_TOKENS:
            raise token.error("the inputs are longer than the limit. Put the model in a shorter file.")
        self.cursor.put_back(tokens)


def _inside(folder: Path | None, name: str) -> Path | None:
    """After following links."""
    if folder is None:
        return None
    with suppress(OSError, ValueError, RuntimeError):
        for own in (f"{name}.tex", name):
            path = (folder / own).resolve()
            if path.is_relative_to(folder.resolve()) and path.suffix.lower() == ".tex" and path.is_file():
                return path
    return None
