"""Bring a job, its policy and its plugins together as a problem."""

from cutwright.preparation.extensions import policy_extensions

__all__ = ["policy_extensions"]
