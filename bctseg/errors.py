"""The failures that users are told about, in a line or two and without a traceback."""


class BctsegError(ValueError):
    """A problem that the message explains in full: where, why, and what to do."""


class DataError(BctsegError):
    """The input cannot be read or analysed (exit status 1)."""


class UsageError(BctsegError):
    """The options are wrong whatever the input (exit status 2)."""


class BctsegWarning(UserWarning):
    """The answer stands, with a caveat."""
