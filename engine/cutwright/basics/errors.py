"""Everything that Cutwright raises."""

from __future__ import annotations


class CutwrightError(Exception):
    """The base of every error that Cutwright raises on purpose."""


class InputError(CutwrightError):
    """A job, policy, plan or argument cannot be used. `faults` has one sentence for each thing wrong."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class NoPlanError(CutwrightError):
    """No plan exists, or none was found. The message says which, and what would help."""


class PluginError(CutwrightError):
    """A plugin raised or broke a hook's contract."""

    def __init__(self, plugin: str, hook: str, cause: str) -> None:
        super().__init__(plugin, hook, cause)
        self.plugin = plugin
        self.hook = hook
        self.cause = cause

    def __str__(self) -> str:
        return f'plugin "{self.plugin}" failed in {self.hook}: {self.cause}'


class VerificationError(CutwrightError):
    """A layout, plan or trail does not hold up. The message names the first thing wrong."""
