"""What checked settings are built from, in a site file or as keyword arguments."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Percent = Annotated[float, Field(ge=0, lt=100)]
Height = Annotated[float, Field(gt=0, le=1000)]


def as_list(value: Any) -> Any:
    """A list as it is, and any other value as a list of one."""
    return value if isinstance(value, list) else [value]


def _lower(value: Any) -> Any:
    """A choice in lower case with underscores, so that "Day first" is "day_first"."""
    return "_".join(value.lower().split()) if isinstance(value, str) else value


def one_or_more(kind: Any) -> BeforeValidator:
    """A validator that lets a key hold one value of this kind, or a list of them."""
    return BeforeValidator(as_list, json_schema_input_type=kind | list[kind])


Lower = BeforeValidator(_lower)


class Section(BaseModel):
    """A table of settings. It refuses unknown keys, values of a wrong type, NaN and infinity."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,  # most are only ever checked as a part of another
    )


Two = Field(min_length=2, max_length=2)
Pair = Annotated[list[float], Two]
