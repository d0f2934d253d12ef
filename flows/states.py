"""Showing failures in Prefect without stopping the run.

A task or subflow that did only part of its work must end as Failed, so that an operator can see it. Its caller still
needs the part that was done. A failed state can hold only an exception, so the result travels inside one.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from prefect import get_run_logger
from prefect.client.schemas.objects import State
from prefect.states import Failed

from solarmet.errors import SolarmetError, describe_error

MOST_LINES_IN_A_MESSAGE = 20

Arguments = ParamSpec("Arguments")


class PartlyDoneError(Exception):
    """Its one argument is the result of a task or subflow that has ``failures``."""

    def __repr__(self) -> str:
        return "PartlyDoneError"  # Prefect logs this, and the result can run to pages.


def final_state(function: Callable[Arguments, object]) -> Callable[Arguments, Any]:
    """Make a task or flow end as Failed if it raises an error, or if its result lists any ``failures``."""

    @wraps(function)
    def with_state(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> object:
        try:
            result = function(*arguments, **keywords)
        except Exception as error:
            # Our own errors explain themselves. Any other is a bug, and its traceback is needed.
            get_run_logger().error(describe_error(error), exc_info=not isinstance(error, SolarmetError))
            return Failed(message=describe_error(error), data=error)
        failures = getattr(result, "failures", None)
        return Failed(message=message_of(failures), data=PartlyDoneError(result)) if failures else result

    return with_state


def result_or_error(state: State[Any]) -> Any:
    """What the function behind a finished task or subflow returned, or the exception that it raised."""
    result = state.result(raise_on_failure=False)
    return result.args[0] if isinstance(result, PartlyDoneError) else result


def message_of(lines: list[str]) -> str | None:
    return "\n".join(lines[:MOST_LINES_IN_A_MESSAGE]) or None
