"""Writing a file so that a failure leaves the old one as it was."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from symharvest.errors import InputError


def write_atomically(path: Path, data: str | bytes) -> None:
    """Write beside the file, then rename. Text is saved as UTF-8. A link is followed, and permissions are kept."""
    try:
        content = data.encode() if isinstance(data, str) else data
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced; a directory fails here
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be written ({cause}). Check the path and its permissions.") from None


def _replace(path: Path, content: bytes) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError("the file is read-only")
    temporary = path.with_name(f".{path.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as file:
            if path.exists():
                temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
