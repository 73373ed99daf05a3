"""Units written in a header, or beside a setting. They are never converted, so one that would matter is pointed out."""

import re

from mdr_xl.model.parameters import Parameter
from mdr_xl.reading.values import plain_text, quoted

MULTIPLES = r"(?<![\d.,])['’]?000s?\b|\b(thousand|million|lakh|crore)s?\b|\b[km][$€£]|[$€£][km]\b|\b[km](eur|usd)\b"
YEARLY = r"(/|\bper |\ba )(year|yr|annum)\b|\bp\.a\b|\b(annual|yearly)\b"
HOURLY = r"(/|\bper |\ban )(h|hr|hour)\b|\bhourly\b"
SHORTER = r"\b(min|minute|sec|second)s?\b"


def unconverted(parameter: Parameter, name: object, *beside: object) -> str:
    """A warning, if the brackets in a name or a short text beside it give a unit that is not the parameter's."""
    units = re.findall(r"[(\[]([^()\[\]]*)[)\]]", str(name)[:300])
    units += [text for text in beside if isinstance(text, str) and len(text) <= 25 and not re.match(r"\W*\d", text)]
    doubtful = [MULTIPLES] + [YEARLY] * (parameter.unit != "periods") + [HOURLY] * ("per hour" not in parameter.unit)
    doubtful += [SHORTER] * ("hour" in parameter.unit) + ["%"] * parameter.unit.startswith("money")
    for unit in units:
        if re.search("|".join(doubtful), plain_text(unit)):
            return (
                f"The unit {quoted(unit)} is not converted: {parameter.name} is read as {parameter.unit}. "
                f"{parameter.help} Check that all figures are in matching units."
            )
    return ""
