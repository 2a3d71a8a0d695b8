"""These records hold a partial model's formula, as a tree, and what its functions learned."""

from typing import Any

import numpy as np

from pybiplot._frames.explanatory.factors import FactorValues
from pybiplot._frames.explanatory.formula import Factor, Formula, ModelTerm
from pybiplot._frames.explanatory.functions import NAMES
from pybiplot._frames.explanatory.matrix import ModelMatrix
from pybiplot._frames.explanatory.polynomials import Polynomials
from pybiplot._frames.explanatory.syntax import Constant, FunctionCall, Name, Node
from pybiplot._projection.conditions import Conditions
from pybiplot._saved.fields import LABEL, NUMBER, ArrayOf, Record, bare, floats


def _matrix_fields(matrix: ModelMatrix) -> dict[str, Any]:
    places = {factor: place for place, factor in enumerate(matrix.factors)}
    return {
        "factors": [*matrix.factors.values()],
        "terms": [[places[factor] for factor in term] for term in matrix.terms],
        "n_conditions": len(matrix.formula.conditions),
    }


def _matrix(factors: list[FactorValues], terms: Any, n_conditions: int, _filled: Any) -> Any:
    terms = [ModelTerm(factors[place].factor for place in term) for term in terms]
    formula = Formula(terms[n_conditions:], terms[:n_conditions])
    by_factor = {own.factor: own for own in factors}
    return bare(ModelMatrix, formula=formula, terms=terms, factors=by_factor, _filled=_filled)


def _factor(tree: Node, _learned: list[Any], **fields: Any) -> Any:
    learned = [np.float64(own) if isinstance(own, float) else own for own in _learned]
    return bare(FactorValues, factor=Factor(tree), _learned=learned, **fields)


def _call(function: str, arguments: tuple[Node, ...], keywords: tuple[Any, ...]) -> FunctionCall:
    call = FunctionCall(function, arguments, keywords)
    if not (call.is_operator or function in NAMES):
        raise ValueError(f"a formula has no function {function!r}")
    return call


RECORDS = {
    "conditions": Record(
        (Conditions,),
        dict(matrix=ModelMatrix, n_terms=int, missing=str, means=floats("p"), slopes=floats("vp"))
        | dict(shifts=floats("kv")),
    ),
    "model_matrix": Record(
        (ModelMatrix,),
        dict(factors=list[FactorValues], terms=list[list[int]], n_conditions=int, _filled=dict),
        _matrix_fields,
        _matrix,
    ),
    "factor": Record(
        (FactorValues,),
        dict(tree=Node, _learned=list, levels=ArrayOf("Obiuf", "n", True), _is_ordered=bool),
        lambda own: {"tree": own.factor.tree},
        _factor,
    ),
    "name": Record((Name,), dict(label=LABEL)),
    "constant": Record((Constant,), dict(value=NUMBER | str, text=str)),
    "call": Record(
        (FunctionCall,),
        dict(function=str, arguments=tuple, keywords=tuple),
        make=_call,
        shared=False,
    ),
    "polynomials": Record((Polynomials,), dict(_centre=NUMBER, _first=NUMBER, _steps=list[tuple])),
}
