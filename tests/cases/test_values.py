import dataclasses
import pickle

import pytest

from tricomi_core import InputError, Method, Problem
from tricomi_core.cases import Case


def test_values_are_frozen_and_equal_however_they_were_spelled():
    method = Method(space="Quasi Trefftz", p="3", h="1/8", gamma23=2)
    assert method == Method(space="quasi-trefftz", p=3, h=0.125, gamma2=2.0, gamma3=2.0)
    assert pickle.dumps(method) == pickle.dumps(dataclasses.replace(method))
    with pytest.raises(dataclasses.FrozenInstanceError):
        method.p = 4


def test_the_multiplier_is_automatic_until_a_constant_is_given():
    assert Method().b0 is None
    assert dataclasses.astuple(Method(c0=2))[-4:] == (-2, 0.5, 2, 0.25)


def test_source_and_exact_displace_each_other():
    problem = Problem(source="1")
    assert (problem.exact, problem.source, problem.dirichlet) == (None, "1", "0")
    assert Problem(preset="source", exact="x").source is None
    assert Case(problem, Method()).changed({"exact": "x"}).problem == Problem(exact="x")


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"p": 9}, "p: 9 is out of range"),
        ({"p": 2.5}, "whole number"),
        ({"p": True}, "not a finite number"),
        ({"h": 0.01}, "h: 0.01 is out of range"),
        ({"h": "0,1"}, "decimals with a point"),
        ({"gamma1": 0}, "gamma1: 0 is out of range"),
        ({"gamma2": float("nan")}, "not a finite number"),
        ({"b0": 10**400}, "not a finite number"),
        ({"gamma23": 1, "gamma2": 2}, "contradicts"),
        ({"space": "trefftz"}, "choose from standard"),
        ({"exact": "x", "source": "1"}, "not both"),
        ({"exact": ["x"]}, "not a formula"),
        ({"gama1": 1}, "the nearest is gamma1"),
    ],
)
def test_bad_values_are_named(values, cause):
    with pytest.raises(InputError, match=cause):
        Case.of(values)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"gamma23": 3.0},
        {"gamma3": 3.0},
        {"preset": "airy", "d": 1.0},
        {"preset": "source", "dirichlet": "x"},
        {"preset": "source", "exact": "x"},
        {"source": "0", "dirichlet": "0"},
        {"b0": -2.0, "b1": 0.5, "c0": 1.0, "c1": 0.25},
    ],
)
def test_differences_rebuild_the_case(values):
    assert Case.of(values).differences() == values


def test_a_problem_is_pickled_without_what_it_has_cached():
    problem = Problem(preset="source", measure={"top": "maximum(u)"})
    before = pickle.dumps(problem)
    assert problem.constants
    assert pickle.dumps(problem) == before
    assert pickle.loads(before) == problem  # noqa: S301
