"""The one shape of every error that the service gives."""

from __future__ import annotations

from typing import Any

from cutwright.basics.errors import CutwrightError, InputError, NoPlanError, PluginError
from cutwright.engine.workers import WorkerError

STATUS = {
    "unauthorized": 401, "forbidden": 403, "not_found": 404, "wrong_method": 405, "not_ready": 409, "too_large": 413,
    "bad_input": 422, "no_plan": 422, "busy": 429, "plugin_failed": 500, "worker_failed": 500, "failed": 500,
    "stopping": 503,
}  # fmt: skip
_CODES = {InputError: "bad_input", NoPlanError: "no_plan", PluginError: "plugin_failed", WorkerError: "worker_failed"}


class RefusalError(CutwrightError):
    """The service's own reason not to answer a request. `code` is a key of STATUS."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def describe(error: Exception) -> dict[str, Any]:
    code = next((code for kind, code in _CODES.items() if isinstance(error, kind)), "failed")
    return {
        "error": error.code if isinstance(error, RefusalError) else code,
        "message": str(error),
        "faults": list(error.faults) if isinstance(error, InputError) else [],
    }
