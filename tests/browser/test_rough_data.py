"""Tables and the tolerance, in the page."""

import numpy as np
from playwright.sync_api import expect

from tricomi_core import load_case

TOLERANCE = "Tolerance, for the relative L² error"


def test_a_warning_offers_the_tolerance_and_its_rounds_are_drawn(turn_to):
    source = "1e4 exp(-(x^2+(y-0.3)^2)/0.01^2)"
    app = turn_to(f"source={source.replace('+', '%2B')}&h=0.3")
    app.sees("is too narrow for this mesh to see; choose a tolerance")
    app.click("Refine until 10⁻³")
    app.sees("✓ Reached 10⁻³")
    solution = app.shows(source=source, h=0.3, tol=1e-3)
    known = [each.ndof for each in solution.rounds if each.error]
    app.until("rounds points", f"model.data.x.join() === {','.join(map(str, known))!r}")
    assert app.links("tol") == "0.001"

    app.choose(TOLERANCE, "Refine until 10⁻⁸")
    app.sees("Refining towards 10⁻⁸")
    app.view("Export")
    assert load_case(app.download("Case file"))[1].tol == 1e-8  # it needs no result
    app.click("Stop")
    app.sees("was not reached, as you stopped the search")
    app.sees("Go on refining")
    assert load_case(app.download("Case file"))[1].max_rounds == int(app.links("max_rounds"))
    app.choose(TOLERANCE, "None: use p and h as set")
    app.sees("choose a tolerance")


def test_a_table_is_pasted_or_opened_and_kept(turn_to, tmp_path):
    app = turn_to("p=3&h=0.4")
    app.unfold("own")
    app.unfold("tables")
    rows = app.box("Its rows: a point and its value")
    app.box("Name of a new table").fill("wall")
    rows.fill("x\tg\n-1\t0\n0\t<b>1</b>\n1\t0")
    app.click("Add these rows")
    app.sees("in row 3, '<b>1</b>' is not a number")
    rows.fill(rows.input_value().replace("<b>1</b>", "0,5"))
    app.click("Add these rows")
    app.sees("Use it in a formula, as wall(x)")
    expect(app.page.get_by_role("img", name="The points of wall, and their curve")).to_be_visible()
    expect(rows).to_have_value("")
    app.type("Source f(x, y)", "wall(x)")
    app.shows(p=3, h=0.4, source="wall(x)", tables={"wall": ([-1, 0, 1], [0, 0.5, 0])})
    assert app.links("table.wall") == "-1,0;0,0.5;1,0"
    app.sees("its 3 rows are too few to fix a curve")
    app.click("Straight lines", "radio")
    expect(app.box("Source f(x, y)")).to_have_value("linear(wall, x)")
    app.shows(p=3, h=0.4, source="linear(wall, x)", tables={"wall": ([-1, 0, 1], [0, 0.5, 0])})
    app.click("Spline", "radio")
    expect(app.box("Source f(x, y)")).to_have_value("wall(x)")
    app.click("Remove wall")
    app.sees("The table wall is in use")

    x = np.linspace(-1, 1, 5000)
    np.savetxt(tmp_path / "wall.csv", np.c_[x, x, np.cos(x)], delimiter=",", header="x,y,Cp")
    app.page.locator("#tables input[type=file]").set_input_files(tmp_path / "wall.csv")
    app.click("x,Cp")
    app.sees("It has replaced the table of that name")
    app.sees("A link cannot hold so many rows")
    solution = app.shows(p=3, h=0.4, source="wall(x)", tables={"wall": (x, np.cos(x))})
    app.view("Export")
    app.sees("tricomi solve tricomi.toml")
    saved = app.download("Case file")
    assert load_case(saved) == solution.case
    app.go("p=2&h=0.5")
    app.unfold("own")
    app.page.locator("input[type=file]").first.set_input_files(saved)
    app.shows(**solution.case.values())
