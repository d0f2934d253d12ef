"""The base class and field types that every section of a study file is built from."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidatorFunctionWrapHandler, field_validator


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Share = Annotated[float, Field(ge=0, le=1)]
Listed = BeforeValidator(_as_list)


class Settings(BaseModel):
    """A section of a study file. It refuses unknown keys, and cannot be changed once it is read."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="wrap")
    @classmethod
    def _refuse_booleans_for_numbers(cls, given: object, validate: ValidatorFunctionWrapHandler) -> object:
        """Pydantic would read `true` as 1. Its strict mode would also refuse a list where a tuple is declared."""
        parsed = validate(given)
        if _boolean_became_number(given, parsed):
            raise ValueError("give a number, not true or false")
        return parsed


def _boolean_became_number(given: object, parsed: object) -> bool:
    if isinstance(parsed, dict) and isinstance(given, dict):
        return any(map(_boolean_became_number, given.values(), parsed.values()))
    if isinstance(parsed, tuple):
        return any(map(_boolean_became_number, given if isinstance(given, list | tuple) else [given], parsed))
    return isinstance(given, bool) and type(parsed) in (int, float)
