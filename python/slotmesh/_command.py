"""Calls the `slotmesh` program that the package holds.

A process of its own can be ended at any instant, and takes no notebook with it if memory runs out.
"""

import json
import logging
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ._errors import Error, InputError, RunError, warn
from ._options import Argument

log = logging.getLogger("slotmesh")

_BAD_INPUT, _COLLISIONS = 2, 3
# In seconds: for stopping after the cycle and saving its result, and then for ending at once.
_PATIENCE = (0.5, 2.0)


@dataclass(frozen=True)
class Reply:
    output: bytes
    #: Set if the command failed, though it may have printed something first.
    failure: RunError | None

    def checked(self) -> bytes:
        if self.failure:
            raise self.failure
        return self.output


def program() -> Path:
    path = Path(__file__).with_name("bin") / "slotmesh"
    if not path.exists():
        raise RunError(f"{path} is missing; build the package with pip, and not with maturin alone")
    return path


@contextmanager
def written(arguments: Sequence[Argument]) -> Iterator[list[str]]:
    """Puts the files on disk for a while. An error then names them without their folder."""
    with tempfile.TemporaryDirectory(prefix="slotmesh-") as folder:
        texts = []
        for argument in arguments:
            if not isinstance(argument, str):
                before, file = argument
                Path(folder, file.name).write_bytes(file.content)
                argument = before + os.path.join(folder, file.name)
            _check_text(argument)
            texts.append(argument)
        try:
            yield texts
        except Error as error:
            error.args = (_without_usage(str(error)).replace(folder + os.sep, ""),)
            raise


def _check_text(argument: str) -> None:
    try:
        if b"\0" not in os.fsencode(argument):
            return
    except UnicodeError:
        pass
    raise InputError(f"{argument!r} has a character that no option or path can hold")


def _without_usage(message: str) -> str:
    """The parser of options wraps its message in advice for a shell."""
    for advice in ("\n\nUsage:", "\n\nFor more information", "\n\n  tip: to pass"):
        message = message.partition(advice)[0]
    return message.removeprefix("error: ").strip()


def call(command: str, arguments: Sequence[Argument]) -> Reply:
    with (
        written(arguments) as texts,
        tempfile.TemporaryFile() as request,
        tempfile.TemporaryFile() as output,
    ):
        request.writelines(os.fsencode(it) + b"\0" for it in [command, "--log-format=json", *texts])
        request.seek(0)
        # In a session of its own it is out of reach of Ctrl-C, which is for Python to act on.
        with subprocess.Popen(
            [program(), "--called-by", str(os.getpid())],
            stdin=request,
            stdout=output,
            stderr=subprocess.PIPE,
            start_new_session=True,
            env={**os.environ, "NO_COLOR": "1"},
        ) as process:
            try:
                message = _relay_log(process.stderr) if process.stderr else ""
                status = process.wait()
            except BaseException:
                _stop(process)
                raise
        if status == _BAD_INPUT:
            raise InputError(message)
        if status < 0:
            message = f"slotmesh was ended by signal {-status}, perhaps for lack of memory"
        output.seek(0)
        return Reply(output.read(), None if status in (0, _COLLISIONS) else RunError(message))


def _relay_log(stream: IO[bytes]) -> str:
    """Until the process and all its stations have ended. Returns the errors."""
    errors = []
    for line in stream:
        try:
            entry = json.loads(line)
            level, message = entry["level"], entry["message"]
        except (ValueError, TypeError, KeyError):
            entry, level, message = {}, "ERROR", line.decode(errors="replace").rstrip()
        if level == "ERROR":
            errors.append(message)
        elif "url" in entry:
            log.warning("%s: %s", message, entry["url"])
        elif level == "WARN":
            warn(message)
        else:
            log.log(logging.INFO if level == "INFO" else logging.DEBUG, "%s", message)
    return "\n".join(errors)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """As two Ctrl-C do on the command line. The kernel ends the stations with their parent."""
    try:
        for seconds in _PATIENCE:
            process.terminate()
            try:
                process.wait(seconds)
                return
            except subprocess.TimeoutExpired:
                pass
    finally:
        process.kill()
        process.wait()
