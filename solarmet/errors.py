"""The errors that users see. Their text is the whole message: no traceback follows."""


class SolarmetError(Exception):
    """The work could not be done."""


class InputError(SolarmetError, ValueError):
    """A file, study, query or argument is at fault."""
