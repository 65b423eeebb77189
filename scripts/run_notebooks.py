"""Run the notebooks, each in a fresh kernel and an empty folder. With --write, store their outputs."""

import argparse
import base64
import io
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from PIL import Image

FOLDER = Path(__file__).parent.parent / "notebooks"
LARGEST = 250_000  # bytes


def executed(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
        return NotebookClient(notebook, timeout=300, **options).execute(cwd=folder)


def tidied(notebook: nbformat.NotebookNode) -> str:
    """Without what belongs to one run: versions, widgets and emptied lines of progress."""
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("data") != {"text/plain": ""}]
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise ValueError(f"a cell warns: {output.text}")
            data = output.get("data", {})
            data.pop("application/vnd.jupyter.widget-view+json", None)
            if "image/png" in data:
                data["image/png"] = with_palette(data["image/png"])
    source = nbformat.writes(notebook) + "\n"
    if len(source.encode()) > LARGEST:
        raise ValueError(f"it has more than {LARGEST:,} bytes. Shorten its outputs.")
    return source


def with_palette(encoded: str) -> str:
    """A third of the size, and the same to the eye."""
    picture, file = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"), io.BytesIO()
    picture.quantize(160, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(
        file, "png", optimize=True
    )
    return base64.b64encode(file.getvalue()).decode()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="by default, all in notebooks/")
    parser.add_argument("--write", action="store_true", help="store the outputs")
    arguments, status = parser.parse_args(), 0
    for path in arguments.paths or sorted(FOLDER.glob("*.ipynb")):
        start = time.monotonic()
        try:
            notebook = executed(path)
            if arguments.write:
                path.write_text(tidied(notebook), encoding="utf-8", newline="\n")
            print(f"{path.name}: ran in {time.monotonic() - start:.0f} s", flush=True)
        except (CellExecutionError, OSError, ValueError) as error:
            print(f"{path.name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
