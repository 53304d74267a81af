"""A worker process. It answers the page's requests, one line of JSON each, in the workspace as its folder."""

import json
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any, BinaryIO

from fluidfit.core import progress, schema
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.jsontext import json_line
from fluidfit.web import tasks, workspace
from fluidfit.web.suggestions import in_page_words, suggestions_in


def answer(request: Any) -> dict[str, Any]:
    """Do one task. Whatever goes wrong becomes a message for the page."""
    try:
        return tasks.TASKS[request["task"]](**request["arguments"])
    except (InputError, ComputationError) as error:
        message = workspace.without_folder(str(error), Path.cwd())
        return {"error": in_page_words(message), "suggestions": suggestions_in(message)}
    except Exception as error:
        return {"error": f"fluidfit failed unexpectedly ({type(error).__name__}: {error})."}


def _listener(answers: BinaryIO) -> Any:
    last = 0.0

    def report(task: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > 0.1 or done == total:
            last = time.monotonic()
            answers.write(json.dumps([task, done, total]).encode() + b"\n")
            answers.flush()

    return report


def main() -> None:
    # Anything that a library prints must not end up among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    warnings.simplefilter("ignore")
    progress.listener.set(_listener(answers))
    schema.only_folder.set(Path.cwd() / workspace.FILES)
    for line in sys.stdin.buffer:
        answers.write(json_line(answer(json.loads(line))).encode() + b"\n")
        answers.flush()


if __name__ == "__main__":
    main()
