from xml.etree.ElementTree import fromstring

import pytest

from tricomi_core.markup.mathematics import mathml, prose


def test_prose_has_maths_but_no_markup():
    paragraph = fromstring(prose("$a*b<c*d$ <b>x</b>"))
    assert [child.tag for child in paragraph] == ["math"]
    assert "".join(paragraph.itertext()) == "a*b<c*d <b>x</b>"


@pytest.mark.parametrize(
    "latex", [r"\text{<img src=x>}", r"\href{javascript:x}{y}", r"\style{position:fixed}{x}", "<b>x^"]
)
def test_a_formula_holds_no_markup_and_no_link(latex):
    parts = [*fromstring(mathml(latex)).iter()]
    assert all(part.tag.startswith("m") or part.tag == "code" for part in parts)
    assert all(part.attrib.keys() <= {"display"} for part in parts)


def test_a_block_may_have_aligned_rows():
    block = fromstring(prose("$$\n\\begin{aligned} a &= -b \\\\ c &= d \\end{aligned}\n$$"))
    assert (block.get("display"), len(block.findall(".//mtr"))) == ("block", 2)
