"""The one shape of every error that the service gives."""

from __future__ import annotations

from typing import Any

from cutwright.basics.errors import CutwrightError, InputError, error_document
from cutwright.basics.faults import Fault
from cutwright.engine.workers import WorkerError

STATUS = {
    "unauthorized": 401, "forbidden": 403, "not_found": 404, "wrong_method": 405, "not_ready": 409, "key_reused": 409,
    "too_large": 413, "bad_input": 422, "no_plan": 422, "busy": 429, "plugin_failed": 500, "worker_failed": 500,
    "failed": 500, "stopping": 503, "storage_failed": 507,
}  # fmt: skip


class RefusalError(CutwrightError):
    """The service's own reason not to answer. `code` is a key of STATUS, and `path` the part of a request at fault."""

    def __init__(self, code: str, message: str, path: str = "") -> None:
        super().__init__(message)
        self.code, self.path = code, path


def refuse(path: str, sentence: str, code: str = "invalid") -> InputError:
    return InputError(Fault(sentence, code, path))


def describe(error: BaseException) -> dict[str, Any]:
    document = error_document(error)
    if isinstance(error, WorkerError):
        document["error"] = "worker_failed"
    elif isinstance(error, RefusalError):
        problems = refuse(error.path, str(error), error.code).problems if error.path else []
        document |= {"error": error.code, "problems": problems}
    return document
