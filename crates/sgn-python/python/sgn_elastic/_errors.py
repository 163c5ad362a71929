"""What goes wrong. Each matches an exit status of the command."""


class InputError(ValueError):
    """A problem or an argument is refused. The message gives the cause, the place and the mend."""

    __module__ = "sgn_elastic"


class SolverError(RuntimeError):
    """The work failed, through no known fault of the input."""

    __module__ = "sgn_elastic"


class ToleranceWarning(UserWarning):
    """Results are given, but some fall short of the tolerance."""

    __module__ = "sgn_elastic"
