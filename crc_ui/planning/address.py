"""The plan in the browser's address, so that a reload or a bookmark opens it again."""

import hashlib

import streamlit as st

_PARAMETER = "plan"
_CURRENT, _SEEN = "plan.link", "plan.seen_links"
LONGEST_LINK = 8_000
"""Proxies refuse a longer address, and the page would then not reload at all."""


def address_of(link: str) -> str:
    return f"{st.context.url or ''}?{_PARAMETER}={link}"


def unseen_link() -> str | None:
    """The browser sends its link with every run, however much has been typed since, so each opens only once."""
    link = st.query_params.get(_PARAMETER)
    return link if link is not None and _first_sight(link) else None


def keep_for_address(link: str | None) -> None:
    st.session_state[_CURRENT] = link
    if link is not None:
        _first_sight(link)


def write_address(with_plan: bool = True) -> None:
    """`st.query_params` would add a step to the browser's history at every change, and so spoil its Back button."""
    link = st.session_state.get(_CURRENT) if with_plan else None
    # Only `SavedPlan.to_link` makes the link, in an alphabet that is safe in a script.
    change = f'set("{_PARAMETER}", "{link}")' if link else f'delete("{_PARAMETER}")'
    script = f'{{const url = new URL(location); url.searchParams.{change}; history.replaceState({{}}, "", url)}}'
    st.html("<style>:has(> .st-key-plan-address) {display: none}</style>")
    st.container(key="plan-address").html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _first_sight(link: str) -> bool:
    seen: set[bytes] = st.session_state.setdefault(_SEEN, set())
    digest = hashlib.sha256(link.encode(errors="replace")).digest()
    is_new = digest not in seen
    seen.add(digest)
    return is_new
