"""The seed of the draw: a secret one for each uploaded registry, unless another is typed."""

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
        value=_secret_of(upload) if upload else DEFAULT_SEED,
        help="The same ids, settings and seed give the same list, so keep the seed from the providers. Each "
        "uploaded registry gets a secret one. To draw an earlier list again, type the seed from its record.",
        key=f"draw.seed.{upload.digest if upload else 'example'}",
        persist_state="session",
    )


def advise_on_seed(upload: Upload, seed: int) -> None:
    if seed == _secret_of(upload):
        st.caption(
            "Download both. The record keeps this list's secret seed: after a reload, the same registry "
            "gets a new seed and a different list."
        )
    elif is_guessable(seed):
        st.caption(GUESSABLE)


def _secret_of(upload: Upload) -> int:
    """This file's secret seed, kept for the visit so that uploading it again cannot redraw the list."""
    seeds: dict[str, int] = st.session_state.setdefault("draw.secret_seeds", {})
    return seeds.setdefault(upload.digest, secret_seed())
