"""The [[claims]] of a TOML model file."""

from typing import Any

from symharvest.claims.claim import Claim
from symharvest.errors import InputError, about
from symharvest.formats.toml_file import TomlFile, check_keys
from symharvest.model.model import Model

_KEYS = {
    **dict.fromkeys(("id", "text", "source", "note", "missing", "role", "part_of", "cause", "caveat"), str),
    **dict.fromkeys(("lyapunov", "dulac"), str),
    **dict.fromkeys(("at", "given", "then", "free", "region"), (str, list)),
    **dict.fromkeys(("set", "where", "correction"), dict),
    **dict.fromkeys(("exists", "fatal", "own"), bool),
}


def read_claims(file: TomlFile, model: Model) -> list[Claim]:
    claims: dict[str, Claim] = {}
    with file.locating():
        for number, entry in enumerate(file.data.get("claims", []), 1):
            try:
                claim = _claim(model, entry, f"claim-{number}")
                with about("id"):
                    if claim.id in claims:
                        raise InputError(f"two claims have the id '{claim.id}'. Give each its own.")
            except InputError as error:
                error.entry = ("claims", str(number), *error.entry)
                error.args = (f"claim {number}: {error}",)
                raise
            claims[claim.id] = claim
    return list(claims.values())


def _claim(model: Model, entry: Any, default_id: str) -> Claim:
    if not isinstance(entry, dict):
        raise InputError("it is not a table. Start each claim with [[claims]].")
    check_keys(entry, _KEYS)
    check_keys(
        entry.get("correction", {}), {key: kind for key, kind in _KEYS.items() if key != "correction"}, "correction"
    )
    return Claim(model, **{"id": default_id, **entry})
