"""The quick rows of the study's comparison with Westcott (2026)."""

import importlib

import pytest


def test_the_published_cases_hold(thesis):
    cases = [case for case in importlib.import_module("published").CASES if case.quick]
    ours = {case.name: list(case.compute()) for case in cases}
    assert ours == {case.name: pytest.approx(case.reference, abs=case.tolerance) for case in cases}
