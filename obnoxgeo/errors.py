"""What obnoxgeo raises, and what it warns of."""

from dataclasses import dataclass, field

from .wording import Message


class InputError(ValueError):
    """The data cannot be used as it is. The message names the cause and the remedy.

    Examples
    --------
    >>> try:
    ...     obnoxgeo.locate("sample_data/towns.csv", "sample_data/roads.shp")
    ... except obnoxgeo.InputError as error:
    ...     print(str(error)[:54])
    towns.csv holds points, but the network must be lines.
    """

    def __init__(self, *args: object) -> None:
        self.words = Message.of(str(args[0]) if args else "")  # for a front end to spell its way
        super().__init__(*((self.words.spelt(), *args[1:]) if len(self.words) > 1 else args))


class OptionError(InputError):
    """An option has a bad value, or two options contradict each other.

    Examples
    --------
    >>> obnoxgeo.locate("sample_data/study.toml", set_back=500)
    Traceback (most recent call last):
    obnoxgeo.errors.OptionError: locate has no option 'set_back'. Did you mean 'setback'?
    """


class ObnoxGeoWarning(UserWarning):
    """The category under which the Python functions pass on each `Notice`.

    Examples
    --------
    To read them from the result's `warnings` alone:

    >>> import warnings
    >>> warnings.simplefilter("ignore", obnoxgeo.ObnoxGeoWarning)
    """


@dataclass(frozen=True)
class Notice:
    """Something to know before relying on a result.

    Attributes
    ----------
    code : str
        A stable identifier for programs, such as ``"far-sites"``.
    message : str
        The explanation for people. Its wording may change.
    serious : bool
        Whether it could change the answer.

    Examples
    --------
    >>> roads, towns = "sample_data/roads.shp", "sample_data/towns.csv"
    >>> notice = obnoxgeo.locate(roads, towns, weight="population").warnings[0]
    >>> notice.code, notice.serious
    ('inverted-weight', True)
    """

    code: str
    message: str
    serious: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return self.message
