"""What the package raises and warns of."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """Any failure of slotmesh. The message is the command line's."""

    __module__ = "slotmesh"


class InputError(Error, ValueError):
    """Bad input, for which the command line exits with 2."""

    __module__ = "slotmesh"


class RunError(Error, RuntimeError):
    """Any other failure."""

    __module__ = "slotmesh"

    #: The cycles until the failure, if there were any.
    result: Result | None = None


class ScenarioWarning(UserWarning):
    """Why a result may mislead."""

    __module__ = "slotmesh"


def warn(message: str) -> None:
    """Blames the first caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and _is_ours(frame):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ScenarioWarning, stacklevel=level)


def _is_ours(frame: FrameType) -> bool:
    return os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__)


@contextmanager
def extra(name: str) -> Iterator[None]:
    """Around an import that needs this extra of the package."""
    try:
        yield
    except ModuleNotFoundError as error:
        cause = f"this needs {error.name}; install it, or slotmesh with its extra [{name}]"
        raise ModuleNotFoundError(cause, name=error.name) from None
