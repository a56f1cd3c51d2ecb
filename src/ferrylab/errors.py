"""Errors that a user can put right. The command line prints them without a traceback."""


class InputError(ValueError):
    """Bad input. The message names the file, row and column where it can, and the remedy."""


class ServiceError(RuntimeError):
    """A server, a lock or the disk stands in the way. The message says what to do."""
