import sys
import threading

import pytest
import sympy as sp

import symharvest as sh

HARVEST = sh.Model("x' = r x (1 - x) - h", values={"r": "1/3", "h": "1/100"}, assume=["h < r"])


def panel_after(explorer, **values):
    before = {*threading.enumerate()}
    for name, value in values.items():
        explorer.sliders[name].value = value
    for thread in {*threading.enumerate()} - before:
        thread.join(60)
    picture, controls = explorer.widget.children
    return bytes(picture.value), controls.children[-1].value


def test_sliders_move_the_table_and_the_picture_and_survive_bad_values():
    pytest.importorskip("ipywidgets")
    explorer = sh.explore(HARVEST, "h=0:1", "r")
    first, _ = panel_after(explorer)
    assert "assumption" in panel_after(explorer, h=0.9)[1]
    second, table = panel_after(explorer, h=0.0625)  # x(1 - x) = 3/16
    assert "0.25" in table
    assert "0.75" in table
    assert first != second
    assert [explorer.model.values[name] for name in "rh"] == [sp.Rational(1, 3), sp.Rational(1, 16)]


def test_without_the_extra_the_message_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(sh.InputError, match=r'pip install "\.\[notebook\]"'):
        sh.explore(HARVEST)
