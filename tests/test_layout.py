"""A newcomer can find the way: folders are small, names differ, and the tests mirror the package."""

from collections import Counter
from pathlib import Path

import symharvest

PACKAGE, TESTS = Path(symharvest.__file__).parent, Path(__file__).parent
MODULES = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if not path.name.startswith("__")]


def test_no_folder_holds_much_more_than_ten_files():
    assert [folder for folder, count in Counter(path.parent for path in MODULES).items() if count > 12] == []


def test_no_two_files_of_the_engine_differ_only_by_folder_or_plural():
    stems = Counter(path.stem.removesuffix("s") for path in MODULES if path.parts[0] != "papers")
    assert [stem for stem, count in stems.items() if count > 1] == []


def test_each_folder_of_tests_is_named_after_a_package():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("test_*.py")} - {Path("release")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []
