"""The process in which schedules are solved, so that a crash costs one job and not the service.

It warms up, says that it is ready, and then answers each request with an outcome. Progress and
the stop flag lie in shared memory, so the search never waits for its parent.
"""

import ctypes
import math
import os
import signal
import sys
import traceback
from contextlib import suppress
from dataclasses import asdict
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from app.jobs.parent import end_with_parent

if TYPE_CHECKING:
    from app.schemas.limits import Limits
    from app.store.records import Failure, Solved

_NICENESS = 10
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000
_PR_SET_PDEATHSIG = 1


class Board(ctypes.Structure):
    """What parent and child share. `best_cost` is NaN until there is a plan."""

    _fields_ = (
        ("progress", ctypes.c_double),
        ("best_cost", ctypes.c_double),
        ("stop", ctypes.c_bool),
    )


def main(pipe: Connection, board: Board) -> None:
    # Ctrl-C and service managers signal the whole group; the parent decides what happens then.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    _lower_priority()
    _die_with_parent()
    with suppress(EOFError, OSError):
        pipe.send(_warm_up())
        while True:
            document, warnings, limits = pipe.recv()
            pipe.send(solve(document, warnings, limits, board))


def solve(
    document: bytes, warnings: list[dict[str, str]], limits: "Limits", board: Board
) -> "tuple[Solved | Failure, str | None]":
    """The outcome, and a traceback for the log if the fault is ours."""
    from app.engine.errors import Infeasible, InvalidInput, NoPlanFound
    from app.store.records import CANCELLED, Failure, Solved

    stopped = False

    def report(progress: float, best_cost: float | None) -> bool:
        nonlocal stopped
        board.progress = progress
        if best_cost is not None:
            board.best_cost = best_cost
        stopped = stopped or board.stop
        return stopped

    try:
        from app.schemas.base import AnswerWarning
        from app.schemas.schedule import ScheduleRequest, run_schedule

        basis: list[bytes] = []
        request = ScheduleRequest.model_validate_json(document)
        result = run_schedule(request, report, limits, basis.append)
        # What was said of an uploaded file must reach whoever reads only the plan.
        repeated = {warning.code for warning in result.warnings}
        result.warnings[:0] = [AnswerWarning(**w) for w in warnings if w["code"] not in repeated]
        if not math.isfinite(result.expected_cost):
            raise ArithmeticError("The plan's expected cost is not a finite number.")
        stored, moves = result.model_dump_json().encode(), next(iter(basis), None)
        shown = result.model_dump(mode="json", include={"net_saving"})
        return Solved(stored, result.expected_cost, stopped, moves, shown), None
    except Infeasible as error:
        remedies = tuple(map(asdict, error.remedies))
        return Failure("infeasible", str(error), error.asset_ids, error.rules, (), remedies), None
    except NoPlanFound as error:
        return CANCELLED if stopped else Failure("no-plan-found", str(error)), None
    except InvalidInput as error:
        return Failure("invalid-request", error.message, path=error.path), None
    except MemoryError:
        detail = (
            "The worker has too little memory for this job. Plan fewer assets or a shorter"
            " horizon, or give the workers more."
        )
        return Failure("out-of-memory", detail), None
    except Exception:
        detail = "The solver met a fault of its own. The worker's log has it, under the job's id."
        return Failure("solver-error", detail), traceback.format_exc()


def _warm_up() -> str | None:
    """A traceback if it fails. The child serves even so, and each job then fails with a reason."""
    try:
        from app.schemas.schedule import warm_up

        warm_up()
    except Exception:
        return traceback.format_exc()
    return None


def _lower_priority() -> None:
    """Let requests overtake the search. Threads inherit this, so it comes before NumPy's start."""
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        with suppress(OSError):
            os.nice(max(0, _NICENESS - os.nice(0)))


def _die_with_parent() -> None:
    if sys.platform == "linux":
        # Unlike the watching thread, this works while compiled code holds the interpreter lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    end_with_parent()
