"""The exceptions and the warnings of the package."""


class InputError(ValueError):
    """The experiment or an argument was refused before any work began. The message names the key at fault."""

    __module__ = "nlpml"


class RunError(RuntimeError):
    """A run broke off, or its results could not be written."""

    __module__ = "nlpml"


class WorkerError(RunError):
    """A worker cannot take part, since it has another build of nlpml or none. The message names it."""

    __module__ = "nlpml"


class ResultWarning(UserWarning):
    """What the program prints as a warning: the result stands, but there is something to know about it."""

    __module__ = "nlpml"


class UntrustedWarning(ResultWarning):
    """What makes the program exit 1: an expectation failed, or a result cannot be trusted."""

    __module__ = "nlpml"
