"""The exceptions and the warning that need no result."""


class EvofitError(Exception):
    """The base of this package's exceptions."""


class InputError(EvofitError, ValueError):
    """The data or an option cannot be used. The message is the program's own."""


class EvofitWarning(UserWarning):
    """A warning of the program's about the data or a fit."""
