"""Any text as LaTeX in ASCII that shows the text and does nothing else."""

import re
import unicodedata

from symharvest.derivation.typesetting.line_breaks import text_width

CODE_WIDTH = 0.53  # em, of each character


def _table(characters: str, commands: str) -> dict[str, str]:
    return dict(zip(characters, commands.split(), strict=True))


GREEK = _table(
    "αβγδεϵζηθϑικλμνξοπρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ",
    r"""\alpha \beta \gamma \delta \varepsilon \epsilon \zeta \eta \theta \vartheta \iota \kappa \lambda \mu \nu \xi o
    \pi \rho \sigma \varsigma \tau \upsilon \varphi \phi \chi \psi \omega
    \Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega""",
)
_MATHEMATICS = GREEK | _table(
    "≤≥⩽⩾≠≈≡∼∝±∓×·⋅÷−∗∞∂∇√∑∏∫∈∉⊂⊆∪∩∅∀∃¬∧∨→←↔⇒⇐⇔↦≪≫′″°ℓℝℕℤℚℂ∆⟨⟩‖•✓∘⁄",
    r"""\leq \geq \leq \geq \neq \approx \equiv \sim \propto \pm \mp \times \cdot \cdot \div - \ast \infty \partial
    \nabla \surd \sum \prod \int \in \notin \subset \subseteq \cup \cap \emptyset \forall \exists \neg \wedge \vee
    \rightarrow \leftarrow \leftrightarrow \Rightarrow \Leftarrow \Leftrightarrow \mapsto \ll \gg {}' {}'' {}^\circ
    \ell \mathbb{R} \mathbb{N} \mathbb{Z} \mathbb{Q} \mathbb{C} \Delta \langle \rangle \| \bullet \checkmark \circ /""",
)
_TEXT = {
    **{character: rf"\ensuremath{{{command}}}" for character, command in _MATHEMATICS.items()},
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or the end of a table row would read them as options
    **_table(
        '\\^~<>|`"',
        r"\textbackslash{} \textasciicircum{} \textasciitilde{} \textless{} \textgreater{} \textbar{} \`{} {''}",
    ),
    **_table("–—‐‑‘’“”„…§¶†", r"{--} {---} - - {`} {'} {``} {''} {,,} \dots{} \S{} \P{} \dag{}"),
    **_table("ßæÆœŒøØłŁı", r"\ss{} \ae{} \AE{} \oe{} \OE{} \o{} \O{} \l{} \L{} \i{}"),
    **_table("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "A B E Z H I K M N O P T X"),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
# These have their ASCII places in a typewriter font of any encoding.
_TYPEWRITER = {c: rf"\symbol{{{ord(c)}}}" for c in '\\{}_^~$"<>|'} | {"'": r"\textquotesingle{}", " ": "\\ "}


def one_line(text: str) -> str:
    """With single spaces for all white space, and the code point of each character that would be invisible."""
    spaced = re.sub(r"\s+", " ", unicodedata.normalize("NFC", text))
    return "".join(c if c.isprintable() else _code_point(c) for c in spaced)


def _code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def _character(character: str) -> str:
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    simpler = unicodedata.normalize("NFKC", character)
    if simpler == character or not simpler.isprintable():
        return "".join(map(_character, _code_point(character)))
    kind = unicodedata.decomposition(character).partition(" ")[0]
    command = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}.get(kind, "")
    return f"{command}{{{''.join(map(_character, simpler))}}}"


def _without_ligatures(latex: str) -> str:
    return re.sub(r"\{-{2,3}\}|\{,,\}|([-,])(?=\1)", lambda match: match[0] + ("{}" if match[1] else ""), latex)


def escape(text: str, room: float = float("inf")) -> str:
    """A word that is wider than `room` em may break anywhere."""
    words = (
        (r"\allowbreak " if text_width(word) > room else "").join(map(_character, word))
        for word in one_line(text).split(" ")
    )
    return _without_ligatures(" ".join(words))


def code_words(text: str) -> list[str]:
    """Verbatim text, cut after the spaces and signs at which it reads well on two lines."""
    return re.findall(r"[ -]*[^ ][^-_/,;= ]*[-_/,;=]? *| +", one_line(text))


def escape_code(text: str, room: float) -> str:
    def word(part: str) -> str:
        joint = r"\allowbreak " if len(part) * CODE_WIDTH > room else ""
        return joint.join(_TYPEWRITER.get(c) or _character(c) for c in part)

    return r"\texttt{" + _without_ligatures(r"\allowbreak ".join(map(word, code_words(text)))) + "}"
