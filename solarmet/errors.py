"""The errors that users see. Their text is the whole message: no traceback follows."""


class SolarmetError(Exception):
    """The work could not be done."""


class InputError(SolarmetError, ValueError):
    """A file, study, query or argument is at fault."""


def describe_error(error: Exception) -> str:
    """An error's message, with the notes that say where it arose. An unexpected error is also named by its type."""
    message = str(error) if isinstance(error, SolarmetError) else f"{type(error).__name__}: {error}"
    return " ".join([message, *getattr(error, "__notes__", ())])
