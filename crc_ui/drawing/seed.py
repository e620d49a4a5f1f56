"""The seed of the draw: a secret one for each uploaded registry and for a table, unless another is typed."""

import streamlit as st

from crc_core.randomization.seeds import GUESSABLE, LARGEST_SEED, is_guessable, secret_seed
from crc_core.support.defaults import DEFAULT_SEED
from crc_ui.upload import Upload


def seed_box(upload: Upload | None) -> int:
    """`upload` is None for the example, whose seed must never carry over to a real registry."""
    return st.number_input(
        "Seed",
        min_value=0,
        max_value=LARGEST_SEED,
        value=_secret_of(upload.digest) if upload else DEFAULT_SEED,
        help="The same ids, settings and seed give the same list, so keep the seed from the providers. Each "
        "uploaded registry gets a secret one. To draw an earlier list again, type the seed from its record.",
        key=f"draw.seed.{upload.digest if upload else 'example'}",
        persist_state="session",
    )


def concealed_seed(subject: str) -> int:
    """The seed of allocations that are yet to come. It reaches the browser only when it is asked for."""
    typed: dict[str, int] = st.session_state.setdefault("draw.typed_seeds", {})
    if st.checkbox("Show or change the secret seed", key=f"draw.show_seed.{subject}"):
        typed[subject] = st.number_input(
            "Seed",
            min_value=0,
            max_value=LARGEST_SEED,
            value=typed.get(subject, _secret_of(subject)),
            help="Whoever has it can work out every allocation. To repeat an earlier draw, type its record's seed.",
            key=f"draw.seed.{subject}",
        )
    return typed.get(subject, _secret_of(subject))


def advise_on_seed(upload: Upload, seed: int) -> None:
    if seed == _secret_of(upload.digest):
        st.caption(
            "Download both. The record keeps this list's secret seed: after a reload, the same registry "
            "gets a new seed and a different list."
        )
    warn_if_guessable(seed)


def warn_if_guessable(seed: int) -> None:
    if is_guessable(seed):
        st.caption(GUESSABLE)


def _secret_of(subject: str) -> int:
    """Kept for the visit, so that uploading a file again cannot redraw its list."""
    seeds: dict[str, int] = st.session_state.setdefault("draw.secret_seeds", {})
    return seeds.setdefault(subject, secret_seed())
