"""Text as people save and paste it: encodings, typographic signs, Greek letters and subscripts."""

import codecs
import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterable
from pathlib import Path

from symharvest.errors import InputError, InputWarning

LARGEST_FILE = 5_000_000  # bytes

_LOWER = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξοπρστυφχψω"
}
GREEK = {**_LOWER, **{letter.upper(): name.capitalize() for letter, name in _LOWER.items()}}

_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒", "-"),
        **dict.fromkeys("·×⋅∙∗•✕⨯\u2062", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("’′‘´ʹ", "'"),
        **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff\u00ad", ""),
        **{"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≦": "<=", "≧": ">=", "≠": "!=", "≈": "~=", "∆": "Δ"},
        **{"∧": " and ", "∨": " or ", "¬": " not "},
    }
)
_SWALLOWED = re.compile(
    r"\f(rac)|\x08(eta|ar|egin|ig)|\a(lpha|pprox)|\v(arepsilon|arphi)|\t(au|heta|imes|ilde)\b|\r(ho|ight)\b"
)
_ESCAPES = str.maketrans({"\a": r"\a", "\b": r"\b", "\f": r"\f", "\r": r"\r", "\t": r"\t", "\v": r"\v"})
_RAISED = "[⁰¹²³⁴-⁹⁺⁻⁽⁾ⁱⁿʰʲʳʷʸˡˢˣᵃᵇᶜᵈᵉᶠᵍᵏᵐᵒᵖᵗᵘᵛᶻᵅᵝᵞᵟᶿ]+"


def plain_signs(text: str) -> str:
    """With ASCII operators, x² as x^(2), ½ as (1/2), c₁ as c1, and ordinary spaces."""
    if text.isascii():
        return text
    text = re.sub(_RAISED, lambda match: f"^({' '.join(re.findall(r'[0-9]+|.', _plain(match[0])))})", text)
    if mixed := re.search(r"\d[¼-¾⅐-⅞]", text):
        raise InputError(f"'{mixed[0]}' could be a sum or a product. Write it as a decimal or a fraction.")
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f"({unicodedata.normalize('NFKC', match[0])})", text)
    text = re.sub(r"√\s*([0-9.]+|[^\W\d]\w*+(?!\())", r"√(\1)", _plain(text))
    return re.sub(r"√(?=\s*\()", " sqrt", text)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS)


def canonical_name(name: str) -> str:
    """The one spelling of a name: α₁ and alpha1 are both alpha1."""
    return "".join(GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name.strip()))


def suggestion(name: str, known: Iterable[str], kind: str = "names") -> str:
    """The fix for an unknown name."""
    names = list(known)
    close = [n for n in names if n.lower() == name.lower()] or difflib.get_close_matches(name, names, 1)
    listing = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
    return (f"Did you mean '{close[0]}'? " if close else "") + (
        f"The {kind} are: {listing}." if names else f"There are no {kind}."
    )


def read_text(path: Path) -> str:
    """A text file in UTF-8, UTF-16 or Windows-1252, with line ends as newlines."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from None
    if len(data) > LARGEST_FILE:
        raise InputError(
            f"{path}: the file is larger than the limit of {LARGEST_FILE // 10**6} MB. Is it a model file?"
        )
    try:
        text = _decode(data)
        text = _guessed(data, path) if text is None else text
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as plain text in UTF-8.")
    if text.startswith("{\\rtf"):
        raise InputError(f"{path}: this is rich text (RTF). Save it as plain text in UTF-8.")
    text = re.sub("\r{0,2}\n|[\r\u2028\u2029]", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    return re.sub(r"^```\w*[ \t]*$", "", text, flags=re.MULTILINE)  # as copied from Markdown


def _decode(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if 0 in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return None


def _guessed(data: bytes, path: Path) -> str:
    """Damaged UTF-8, or else Windows-1252. Other code pages look the same, so a letter in a formula gets a warning."""
    text = data.decode("utf-8-sig", errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", text)) < text.count("\ufffd"):
        text = data.decode("cp1252", errors="replace")
    for number, line in enumerate(text.split("\n"), 1):
        is_prose = re.match(r'\s*(["<]|(name|text)\s*=)', line) or "=" not in line
        letters = [c for c in line.partition("#")[0] if c.isalpha() and not c.isascii() and c != "µ"]
        if letters and not is_prose and "\0" not in text:
            message = f"{path}, line {number}: the file is not valid UTF-8, and a letter is read as '{letters[0]}'."
            warnings.warn(f"{message} If that is wrong, save the file as UTF-8.", InputWarning, stacklevel=3)
            break
    return text


def is_latex(text: str) -> bool:
    """Whether it has a command, dollars or a braced script outside the comments of typed equations."""
    if lost := _SWALLOWED.search(text):
        command = lost[0].translate(_ESCAPES)
        raise InputError(
            f'the backslash of {command} was read as an escape. Write LaTeX as r"..." in Python, '
            "and between single quotes in TOML."
        )
    return re.search(r"\\[A-Za-z\[(,;]|[_^]\{|\w\^\*|\$[^$]+\$", re.sub(r"#(?!\d).*", "", text)) is not None
