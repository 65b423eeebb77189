"""From the text of an SBML file to a checked libSBML document."""

import re
from typing import Any
from xml.parsers import expat

import libsbml

from symharvest.errors import InputError, about
from symharvest.formats.foreign import refusal

_DEEPEST_ELEMENT = 250
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
_FEATURES = {"comp": "submodels", "fbc": "flux constraints", "qual": "a logical network", "spatial": "space"}
_FEATURES |= {"multi": "multistate species", "arrays": "arrays", "dyn": "events in cells"}
_COSMETIC = (range(10307, 10311), range(10400, 10500), range(10700, 10900))  # errors in metadata, notes and SBO terms


def read_document(text: str) -> Any:
    # The text is decoded already, so the encoding that it declares no longer applies.
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"<\?xml\s[^>]*\?>", "", text, count=1)
    survey = _Survey(text)
    document = libsbml.readSBMLFromString(text)
    model = document.getModel()
    has_laws = model is not None and all(reaction.isSetKineticLaw() for reaction in model.getListOfReactions())
    for package, line in survey.used.items():
        # Flux bounds do not change kinetic laws, and a random draw is refused where a rate needs it.
        is_harmless = package == "distrib" or (package == "fbc" and has_laws)
        if not is_harmless and (package in _FEATURES or package in survey.required):
            with about("line", line):
                raise refusal(_FEATURES.get(package, "an extension"), f"the SBML package {package}")
    for error in filter(_matters, map(document.getError, range(document.getNumErrors()))):
        with about("line", error.getLine()):
            parts = [part for part in error.getMessage().strip().split("\n") if not part.startswith("Reference:")]
            detail = " ".join("".join(parts[-1:]).split())[:300]
            raise InputError(f"this is not valid SBML: {detail} Correct it, or export the model again.")
    if model is None:
        raise InputError("the file holds no SBML model. Export the model as SBML.")
    return document


def _matters(error: Any) -> bool:
    """What is left of the packages by now has no effect on the equations."""
    is_of_package = error.getPackage() not in ("core", "") or error.getErrorId() == libsbml.RequiredPackagePresent
    is_cosmetic = any(error.getErrorId() in ids for ids in _COSMETIC)
    return (error.isError() or error.isFatal()) and not is_of_package and not is_cosmetic


class _Survey:
    """The packages that the model uses, told by namespace and content, since a file may choose any prefix.

    It also keeps from libSBML what that would expand or recurse into without a limit.
    """

    def __init__(self, text: str) -> None:
        self.used: dict[str, int] = {}  # with the first line
        self.required: set[str] = set()
        self._path: list[str] = []
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._enter, lambda _: self._path.pop()
        parser.EntityDeclHandler = _refuse_entities
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            with about("line", error.lineno):
                raise InputError(
                    f"this is not valid XML: {expat.ErrorString(error.code)}. Export the model again."
                ) from None

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        package, name = _split(tag)
        self._path.append(name)
        if len(self._path) > _DEEPEST_ELEMENT:
            raise InputError(f"the nesting is deeper than the limit of {_DEEPEST_ELEMENT} elements. Flatten it.")
        content = [_split(key) for key, value in attributes.items() if value.strip() not in ("false", "0")]
        if len(self._path) == 1:
            self.required = {own for own, attribute in content if attribute == "required"}
        elif self._path[1] == "model" and not {"annotation", "notes"} & {*self._path}:
            for own, part in [(package, name), *content]:
                if own and not part.startswith("listOf") and (own != "comp" or part == "submodel"):
                    self.used.setdefault(own, self._parser.CurrentLineNumber)


def _split(qualified: str) -> tuple[str, str]:
    """The package of an element or attribute, if it has one, and its plain name."""
    namespace, _, name = qualified.rpartition(" ")
    return match[1] if (match := _PACKAGE.fullmatch(namespace)) else "", name


def _refuse_entities(*_: Any) -> None:
    raise InputError("the file declares XML entities, which SBML does not use. Remove its DOCTYPE.")
