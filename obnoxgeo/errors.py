"""What obnoxgeo raises, and what it warns of."""

from dataclasses import dataclass


class InputError(ValueError):
    """The data cannot be used as it is. The message names the cause and the remedy."""


class OptionError(InputError):
    """An option has a bad value, or two options contradict each other."""


class ObnoxGeoWarning(UserWarning):
    """The category under which the Python functions pass on each `Notice`."""


@dataclass(frozen=True)
class Notice:
    """Something to know before relying on a result.

    Attributes
    ----------
    code
        A stable identifier for programs, such as ``"far-sites"``.
    message
        The explanation for people. Its wording may change.
    """

    code: str
    message: str

    def __str__(self) -> str:
        return self.message
