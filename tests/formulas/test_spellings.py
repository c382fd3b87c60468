"""Formulas as other systems write them, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import special

from tricomi_core.formulas import FormulaError, read_formula

x, y = np.array([0.3, 0.5, -0.8, 0.0]), np.array([-0.7, 0.5, 0.2, 1.1])
ai, ai_slope, bi, bi_slope = special.airy(y)
SPELLINGS = {
    "3*y.^2+x.^3": 3 * y**2 + x**3,
    "f = @(x,y) x.*y./2.^x;": x * y / 2**x,
    "lambda x,y: x**2": x**2,
    "u[x_, y_] := Sin[x] E^y Sqrt[Pi] * 1.5*^-1": np.sin(x) * np.exp(y) * np.sqrt(np.pi) * 0.15,
    r"\frac{x^2}{2} + \frac12 y + 2\dfrac{x}{y}": x**2 / 2 + y / 2 + 2 * x / y,
    r"\sin(2x+y) \cos^{2}\left(x\right)": np.sin(2 * x + y) * np.cos(x) ** 2,
    r"\left(1-x\right)^2 \left|y\right| \lvert x\rvert": (1 - x) ** 2 * np.abs(x * y),
    r"$x \cdot y$": x * y,
    r"\[ u = \mathrm{e}^{2x}\,\sqrt[3]{y} \times \sqrt{2} \]": np.exp(2 * x) * np.cbrt(y) * np.sqrt(2),
    r"J_{1/3}(x+2) + \log_{10}(x+2) + \operatorname{Ai}(y)": special.jv(1 / 3, x + 2) + np.log10(x + 2) + ai,
    r"\sin\frac{x}{2} + \sqrt[4]{x+1}": np.sin(x / 2) + (x + 1) ** 0.25,
    "airy(y) + 2airy(0,y)": 3 * ai,
    "airy(1,y) + airy(2,y) airy(3,y)": ai_slope + bi * bi_slope,
    "scipy.special.airy(y)[2] + special.airy(y)[0]": bi + ai,
    "AiryAi[y] AiryBiPrime[y]": ai * bi_slope,
    "besselj(1,x+2) + BesselJ[1/3,x+2]": special.j1(x + 2) + special.jv(1 / 3, x + 2),
    "bessely(0,x+2) BesselI[1,x] special.kv(2, x+2)": special.y0(x + 2)
    * special.i1(x)
    * special.kn(2, x + 2),
    "pow(x,2) + np.power(2, y) + Power[y, 3]": x**2 + 2**y + y**3,
    "min(x,y) + 2max(0,2x) + Max[x, y, 0.4]": np.minimum(x, y) + 4 * x.clip(0) + np.maximum(x, y).clip(0.4),
    "np.minimum(x, y) np.hypot(x, y)": np.minimum(x, y) * np.hypot(x, y),
    "cbrt(y) + CubeRoot[x] + ∛8": np.cbrt(y) + np.cbrt(x) + 2,
    "atan2(y,x) + np.arctan2(y, x) + ArcTan[x, y]": 3 * np.arctan2(y, x),
    "sech(x) + cot(y) + Csc[y]": 1 / np.cosh(x) + 1 / np.tan(y) + 1 / np.sin(y),
    "Heaviside(x) + 2UnitStep[x] + 4np.heaviside(x, 0)": np.heaviside(x, 0.5) + 2 * (x >= 0) + 4 * (x > 0),
    "sp.sin(x) sympy.Rational(1, 3)": np.sin(x) / 3,
    "log(y+2, 3) + Log[3, y+2]": 2 * np.log(y + 2) / np.log(3),
    "½x + x^2¾": x / 2 + 0.75 * x**2,
    "(x<0.5)*(x>-0.5)": (x < 0.5) * (x > -0.5),
    r"(x <= 0.5) + 2(y \geq 0.5) + 4Boole[x ≥ y]": (x <= 0.5) + 2 * (y >= 0.5) + 4 * (x >= y),
    "-0.5 < x < 0.4": (x > -0.5) & (x < 0.4),
    "(x > 0) & (y > 0)": (x > 0) & (y > 0),
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_a_spelling_has_its_value(text):
    np.testing.assert_allclose(read_formula(text)(x, y), SPELLINGS[text].astype(float), rtol=1e-13)


def test_constants_are_read_beside_the_built_in_names():
    constants = (("k", 2.0), ("K", 3.0), ("s", 5.0), ("x0", 0.25), ("alpha", 7.0))
    formula = read_formula(r"ksin(Kx) + s k^2y + (x - x0) x_0 + \alpha", "xy", constants)
    np.testing.assert_allclose(formula(x, y), 2 * np.sin(3 * x) + 20 * y + (x - 0.25) / 4 + 7)
    assert formula.constants == {"k", "K", "s", "x0", "alpha"}


@pytest.mark.parametrize(
    ("text", "unknown", "factor"),
    [
        *(
            (f"cos({word} x)", word, factor)
            for word, factor in {"kx": "k", "Re": "R", "Pe": "P", "Lx": "L", "dx": "d"}.items()
        ),
        ("(x - xc)^2", "xc", "c"),
        ("kxy(1 - x)", "kxy", "k"),
        *(
            (text, unknown, "")
            for text, unknown in {"wsin(x)": "w", "x - x0": "x0", "omega y": "omega"}.items()
        ),
        ("sni(x)", "", ""),
    ],
)
def test_the_whole_word_could_be_a_constant_or_else_its_new_factor(text, unknown, factor):
    with pytest.raises(FormulaError) as caught:
        read_formula(text)
    assert (caught.value.unknown, caught.value.factor) == (unknown, factor)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exp(-(x - xk)^2) + sin(kx x) + ke", ["xk", "kx", "ke"]),
        ("(y - ye)^2 + xx", ["ye", "xx"]),
        ("2xy + sin(2pix) + xe^y + ksin(x) + k x + k*y + kπ", []),
    ],
)
def test_a_word_that_is_read_as_a_product_is_told_unless_it_plainly_is_one(text, words):
    assert [*read_formula(text, "xy", (("k", 3.0),)).products] == words
