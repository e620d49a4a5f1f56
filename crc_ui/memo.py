"""Results kept for one visitor, so that a rerun with the same inputs computes nothing."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

Result = TypeVar("Result")


def remember(name: str, inputs: Hashable, compute: Callable[[], Result], *, keep: int = 1) -> Result:
    """Unlike `st.cache_data`, this hashes no data and copies nothing: a `Study` is known by its identity."""
    results: dict[Hashable, Any] = st.session_state.setdefault(f"memo.{name}", {})
    result: Result = results.pop(inputs) if inputs in results else compute()
    results[inputs] = result
    while len(results) > keep:
        del results[next(iter(results))]
    return result


def forget_results(prefix: str) -> None:
    for key in [key for key in st.session_state if str(key).startswith(f"memo.{prefix}")]:
        del st.session_state[key]
