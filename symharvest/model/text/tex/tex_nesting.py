"""Mathematics as nested tokens, without what only changes its looks."""

import re
from collections.abc import Iterator, Sequence

from symharvest.model import limits
from symharvest.model.text.spelling import plain_signs
from symharvest.model.text.tex.tex_tokens import PARAGRAPH, Cursor, Token, spelled

WORD, TEXT, EULER, GAP, ROW = "<word>", "<text>", "<e>", r"\quad", "\\\\"  # the first two hold their letters


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


_SILENT = {"~", "\\ ", PARAGRAPH} | _commands(
    """, ; : ! > / displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits nonumber notag thinspace
    medspace thickspace negthinspace enspace enskip qty allowbreak displaybreak hline smallskip medskip bigskip
    mathstrut strut small footnotesize scriptsize normalsize large Large bf cal sf boldmath ensuremath boxed mathord
    mathop mathbin mathrel mathopen mathclose lefteqn smash mathbf boldsymbol bm pmb mathfrak mathbb
    mathsf mathnormal shoveleft shoveright qedhere"""
)
_WITH_AN_ARGUMENT = _commands(
    "label tag hspace vspace phantom hphantom vphantom noalign color textcolor mspace intertext"
)
_SIZES = re.compile(r"\\(m?left|m?right|middle|[bB]igg?[lrm]?)")
_UPRIGHT, _TEXTUAL = (
    _commands("mathrm mathit operatorname"),
    _commands("text textrm textit textnormal textup mbox hbox"),
)
_SPELLINGS = {
    "\\" + name: meaning
    for meaning, names in {
        r"\frac": "dfrac tfrac cfrac nicefrac sfrac",
        r"\{": "lbrace",
        r"\}": "rbrace",
        "[": "lbrack",
        "]": "rbrack",
        "|": "vert",
        "'": "prime",
        "*": "ast star",
        "<": "lt",
        ">": "gt",
        "/": "div slash",
        "_": "sb",
        "^": "sp",
        ":": "colon",
        "<=": "le leq leqslant leqq",
        ">=": "ge geq geqslant geqq",
        "!=": "ne neq",
        "~=": "approx simeq",
        "=": "equiv coloneqq coloneq eqqcolon triangleq doteq",
        r"\cdot": "times cdotp centerdot",
        r"\bar": "overline",
        r"\hat": "widehat",
        r"\tilde": "widetilde",
        r"\dv": "odv diff derivative",
        GAP: "qquad hfill",
        ROW: "cr newline",
        "d": "dd dif ud rmd",
    }.items()
    for name in names.split()
}
_COLUMNS = (
    "array",
    "alignedat",
    "alignat",
    "alignat*",
    "subarray",
    "numcases",
    "subnumcases",
    "empheq",
    "IEEEeqnarray",
)


def nested(tokens: Sequence[Token]) -> tuple[Token, ...]:
    """Each group and environment becomes one token."""
    opened: list[tuple[Token, list[Token]]] = []
    here: list[Token] = []
    for token in tokens:
        if token.text == "{" or token.text.startswith(r"\begin{"):
            opened.append((token, here))
            here = []
            if len(opened) > limits.DEEPEST_NESTING:
                raise token.error(limits.TOO_DEEP)
        elif token.text == "}" or token.text.startswith(r"\end{"):
            if (
                not opened
                or opened[-1][0].text.replace(r"\begin", r"\end").replace("{", "}", token.text == "}") != token.text
            ):
                raise token.error(f"'{token.text}' closes nothing. Check the braces and environments.")
            (start, outer), inner = opened.pop(), tuple(here)
            here = outer
            here.append(start._replace(inner=inner))
        else:
            here.append(token)
    if opened:
        raise opened[-1][0].error(f"'{opened[-1][0].text}' is never closed. Check the braces and environments.")
    return tuple(here)


def contents(token: Token) -> tuple[Token, ...]:
    return token.inner if token.text == "{" else (token,)


def cleaned(tokens: Sequence[Token]) -> tuple[Token, ...]:
    return tuple(_cleaned(Cursor(tokens)))


def _cleaned(cursor: Cursor) -> Iterator[Token]:
    while cursor:
        token = cursor.take()
        text = _SPELLINGS.get(token.text, token.text)
        if text in _SILENT or (text == ":" and cursor.peek().text == "="):
            continue
        if text in _WITH_AN_ARGUMENT:
            cursor.skips("*")
            cursor.take()
        elif _SIZES.fullmatch(text):
            side = "l" if re.search("left|l$", text) else "r" if re.search("right|r$", text) else ""
            if not cursor.skips(".") and side and cursor.skips("|", r"\vert"):
                yield token._replace(text=rf"\{side}vert")
        elif text in _UPRIGHT or text in _TEXTUAL:
            cursor.skips("*")
            yield from _lettering(token, contents(cursor.take()), text in _TEXTUAL)
        elif text in (r"\mathcal", r"\mathscr"):
            inner = contents(cursor.take())
            yield from [token._replace(text=rf"\cal{inner[0].text}"), *cleaned(inner[1:])] if inner else ()
        elif text == r"\not" and cursor.skips("="):
            yield token._replace(text="!=")
        elif text in (r"\rm", r"\it"):
            yield from _lettering(token, cursor.rest(), is_text=False)
        elif text in (r"\underbrace", r"\overbrace"):
            yield from cleaned(contents(cursor.take()))
            if cursor.skips("_", "^"):
                cursor.take()
        elif text in (r"\overset", r"\stackrel"):
            above, below = spelled(contents(cursor.take())), cursor.take()
            cursor.put_back([token._replace(text=r"\dot")] * (above in (".", r"\cdot", r"\bullet")) + [below])
        elif text == ROW:
            cursor.skips("*")
            if cursor.peek().text == "[" and not cursor.peek().is_spaced:
                cursor.option()
            yield token._replace(text=ROW)
        elif text == "{" or text.startswith(r"\begin{"):
            yield from _inside(token)
        elif text in ("<", ">", "!") and cursor.peek().text == "=" and cursor.take():
            yield token._replace(text=text + "=")
        elif text == "=":
            cursor.skips(":", "=")
            yield token._replace(text=text)
        elif not text.isascii() and (plain := plain_signs(text).strip()) != text:
            parts = [plain] if plain in ("<=", ">=", "!=", "~=") else plain.replace("*", "·")
            yield from (token._replace(text=own.replace("·", r"\cdot")) for own in parts if own != " ")
        else:
            yield token._replace(text=text)


def _inside(token: Token) -> Iterator[Token]:
    inner = Cursor(token.inner)
    if token.text[7:-1] in (*_COLUMNS, "aligned", "gathered"):
        if (inner.peek(1).text in [*"tbc"] and inner.peek(2).text == "]") or token.text[7:-1] == "empheq":
            inner.option()
        if token.text[7:-1] in _COLUMNS:
            inner.skips("{")
    own = tuple(_cleaned(inner))
    is_upright = len(own) == 1 and (own[0].text in (WORD, TEXT, EULER) or token.inner[0].text == r"\rm")
    yield own[0] if token.text == "{" and is_upright else token._replace(inner=own)


def _lettering(token: Token, inner: Sequence[Token], is_text: bool) -> Iterator[Token]:
    """Upright letters are one word. Text may hold mathematics between dollars."""
    if not is_text and not re.fullmatch(r"[A-Za-z][A-Za-z0-9]+|e", spelled(own := cleaned(inner))):
        yield token._replace(text="{", inner=own)
        return
    parts: list[list[Token]] = [[]]
    for item in inner:
        if item.text in ("$", r"\(", r"\)"):
            parts.append([])
        else:
            parts[-1].append(item)
    for index, part in enumerate(parts):
        letters = "".join(" " * own.is_spaced + spelled([own]) for own in part if own.text not in _SILENT)
        is_label, letters = ":" in letters, letters.replace(r"\_", "_").strip(" ,.:;")
        if index % 2:
            yield from cleaned(part)
        elif letters in ("d", "e"):
            yield token._replace(text=EULER if letters == "e" else "d")
        elif letters:
            is_name = re.fullmatch(r"[^\W\d]\w*", letters) and letters.lower() not in PROSE and not is_label
            yield token._replace(text=WORD if is_name else TEXT, inner=(Token(letters),))


PROSE = (
    "if",
    "for",
    "when",
    "whenever",
    "otherwise",
    "else",
    "elsewhere",
    "and",
    "or",
    "not",
    "where",
    "with",
    "in",
    "on",
)


def letters_of(token: Token) -> str:
    """Of a word or a text."""
    return token.inner[0].text
