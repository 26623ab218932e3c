"""Runs `hedgerow solve` on a model's LP file."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal

from ._locate import find_command, find_highs

#: With these exit codes there is a result: optimal, infeasible or unbounded, and a limit.
ANSWERED = (0, 3, 4)
NOT_INSTALLED = (
    "the command `hedgerow` is not on the path. With Node 20.15 or later, run `npm ci && npm install -g .` in "
    "Hedgerow's repository, or set HEDGEROW_COMMAND to its dist/cli.js"
)


class HedgerowError(RuntimeError):
    """Hedgerow has refused the model or an option, or has failed."""


@dataclass(frozen=True)
class Result:
    """How a run has ended. The values and prices are in the model."""

    status: Literal["optimal", "converged", "infeasible", "unbounded", "limit", "interrupted"]
    message: str
    #: None while there is no solution, or no bound.
    objective: float | None
    bound: float | None
    gap: float | None
    #: How many blocks the model was split into, or 0.
    blocks: int
    method: str
    seconds: float


@dataclass(frozen=True)
class Answer:
    """By the names in the file. What was not found is empty."""

    result: Result
    values: dict[str, float]
    shadow_prices: dict[str, float]
    reduced_costs: dict[str, float]
    was_interrupted: bool


@dataclass(frozen=True)
class _Ending:
    code: int
    #: Its last words.
    error: str
    was_interrupted: bool


def run(write: Callable[[Path], object], options: Mapping[str, object], *, has_integers: bool) -> Answer:
    """`write` puts the model into the file that it is given."""
    command = find_command()
    if not command:
        raise HedgerowError(NOT_INSTALLED)
    wanted = {"duals": not has_integers, **options}
    is_quiet = bool(wanted.pop("quiet", False))
    highs = os.environ.get("HEDGEROW_HIGHS") or find_highs()
    environment = {**os.environ, "HEDGEROW_HIGHS": highs} if highs else dict(os.environ)
    with tempfile.TemporaryDirectory(prefix="hedgerow-") as folder:
        model, output = Path(folder, "model.lp"), Path(folder, "result.json")
        write(model)
        arguments = [*command, "solve", str(model), "--json", *_flags(wanted)]
        is_native = highs is not None and "solver" not in wanted
        ending = _wait_for(arguments + ["--solver=native"] * is_native, environment, output, is_quiet)
        if is_native and "usable libhighs" in ending.error:
            # This library or this Node cannot load the other, and nobody has asked for it.
            ending = _wait_for(arguments, environment, output, is_quiet)
        text = output.read_text(encoding="utf-8")
    if ending.code not in ANSWERED or not text:
        if ending.was_interrupted:
            raise KeyboardInterrupt
        raise HedgerowError(ending.error or f"hedgerow has ended with code {ending.code}")
    found = json.loads(text)
    duals = found.get("duals") or {}
    return Answer(
        Result(**{field.name: found[field.name] for field in fields(Result)}),
        found.get("values", {}),
        duals.get("shadowPrices", {}),
        duals.get("reducedCosts", {}),
        ending.was_interrupted,
    )


def listed(given: object) -> list[object]:
    """An option may have several values, or none."""
    return list(given) if isinstance(given, (list, tuple)) else [] if given is None else [given]


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        yield from (flag if value is True else f"{flag}={value}" for value in listed(given) if value is not False)


def _wait_for(arguments: list[str], environment: Mapping[str, str], output: Path, is_quiet: bool) -> _Ending:
    """The progress goes through Python, so that a notebook shows it, and so that the run ends if Python does."""
    last_lines: deque[str] = deque(maxlen=2)
    was_interrupted = False
    with (
        output.open("wb") as result,
        # In a session of its own it gets each Ctrl-C once, from here. A second would end it without a result.
        subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=result,
            stderr=subprocess.PIPE,
            env=environment,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        ) as child,
    ):
        while child.returncode is None:
            try:
                for line in child.stderr or ():
                    last_lines.append(line)
                    if not line.startswith("error:") and (not is_quiet or line.startswith("warning:")):
                        print(line, end="", file=sys.stderr, flush=True)
                child.wait()
            except KeyboardInterrupt:
                was_interrupted = True
                if os.name == "posix":
                    child.send_signal(signal.SIGINT)
            except BaseException:
                child.kill()
                raise
    # A second line in brackets suggests an option.
    error = "".join(last_lines) if last_lines and last_lines[-1].startswith("(") else "".join(list(last_lines)[-1:])
    return _Ending(child.returncode, error.removeprefix("error: ").strip(), was_interrupted)
