"""How clearly a heading says that its column holds a range's own parameter."""

from mdr_xl.model.parameters import Parameter, name_key
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import is_unit, parts_of

NOT_AT_ALL, ANY_VALUE, IN_ITS_UNIT, QUANTITY, SAYS_WHAT, OWN_NAME = range(6)
# A heading says that it holds a resource's figures with one of the first terms, and none but those and the second.
OF_RESOURCES = {
    "capacity": {"capacity", "available", "max"},
    "usage": {"result", "required"},
    "space": {"capacity", "warehouse", "required"},
    "setup_time": {"setup"},
    "extra_cost": {"cost", "price", "rate", "overtime", "premium"},
    "extra_capacity": {"capacity", "available", "max", "overtime", "premium"},
}
BESIDE_THOSE = {"time", "production", "total", "work", "regular"}
OF_SALES = {"sales", "order"}


def own_rank(heading: object, parameter: Parameter) -> int:
    """From "Value", through "Hours" and "Qty", to "Forecast" and the parameter's own name."""
    if not isinstance(heading, str):
        return NOT_AT_ALL
    meaning, parts = meaning_of(heading), parts_of(heading)
    if meaning and meaning.name == parameter.name and meaning.is_sure:
        return OWN_NAME if meaning.is_own_name else SAYS_WHAT
    if parameter.release > 1 and name_key(heading) == name_key(parameter.name):
        return OWN_NAME
    if parts.unknown:
        return NOT_AT_ALL
    terms = (parts.terms | parts.tail) - {"product", "resource"}
    saying = OF_RESOURCES.get(parameter.name, set())
    if terms & saying and terms <= saying | BESIDE_THOSE:
        return SAYS_WHAT
    if saying or parameter.unit == "units":
        return _rank_of_quantity(heading, terms - {"time"} if saying else terms)
    if not terms:
        return IN_ITS_UNIT if is_unit(heading) else NOT_AT_ALL
    return ANY_VALUE if terms <= {"value", "quantity", "time"} else NOT_AT_ALL


def _rank_of_quantity(heading: str, terms: set[str]) -> int:
    kinds = parts_of(heading).unit.kinds
    if "money" in kinds:  # it is read only to be refused, if there is nothing better
        return ANY_VALUE if terms <= {"value", "sales", "revenue"} else NOT_AT_ALL
    if terms <= {"quantity", *OF_SALES} and ("quantity" in terms or "unit" in kinds):
        return QUANTITY
    if terms <= {"volume", *OF_SALES} and (terms or is_unit(heading) or "time" in parts_of(heading).terms):
        return IN_ITS_UNIT
    return ANY_VALUE if terms and terms <= {"value", "quantity"} else NOT_AT_ALL
