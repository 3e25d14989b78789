"""Guess a weight for each order and a limit on their sum, for a veto that adds up figures of its own."""

from __future__ import annotations

import numpy as np

from cutwright.search.vetoes.measures import Array

LIMIT = 1000
_STEPS, _RIDGE, _PULL = 12, 1e-5, 2e-3


def fit_weights(accepted: Array, refused: Array) -> Array | None:
    """Whole weights by order, whose sum is above LIMIT for most refused rows of counts and for few accepted ones.

    It is a logistic regression by Newton's method. Each weight is drawn gently to the mean of all, so that an order
    which was seldom seen is taken to be like the others.
    """
    counts = np.vstack([accepted, refused]).astype(float)
    rows = np.column_stack([counts, counts.sum(axis=1), -np.ones(len(counts))])
    truth = np.arange(len(rows)) >= len(accepted)
    ridge = np.r_[np.full(counts.shape[1], _PULL), _RIDGE, _RIDGE]
    fitted = np.zeros(rows.shape[1])
    for _ in range(_STEPS):
        chance = 1 / (1 + np.exp(-np.clip(rows @ fitted, -30, 30)))
        slope = rows.T @ (chance - truth) + ridge * fitted
        fitted -= np.linalg.solve((rows.T * (chance * (1 - chance))) @ rows + np.diag(ridge), slope)
    if not fitted[-1] > 1:
        return None
    return np.asarray(np.clip(np.round((fitted[:-2] + fitted[-2]) / fitted[-1] * LIMIT), 0, LIMIT))
