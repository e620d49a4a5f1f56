"""Made-up studies and trial designs for the comparison with R. Nothing here uses Anchor CRC or NumPy."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Row = dict[str, Any]


def studies(seed: int) -> dict[str, list[Row]]:
    """A trial alone, a registry with three treatments, and one whose sites are sampled at different rates."""
    rng = random.Random(seed)
    rates = {"East": rng.uniform(0.2, 0.25), "North": rng.uniform(0.3, 0.4), "West": rng.uniform(0.5, 0.6)}
    return {
        "trial": list(_people(rng, rng.randint(120, 200), "", "AAB", {"": 1.0})),
        "plain": list(_people(rng, rng.randint(700, 900), "ABC", "ABC", {"": rng.uniform(0.35, 0.45)})),
        "sites": list(_people(rng, rng.randint(900, 1100), "AB", "AB", rates)),
    }


def _people(rng: random.Random, count: int, choices: str, arms: str, rates: Mapping[str, float]) -> Iterator[Row]:
    """Prognosis differs by site and by provider's choice, and so does a treatment's effect. Times have ties."""
    groups: Sequence[str] = [*choices, ""]
    group_shares = [rng.uniform(1, 2) for _ in groups]
    site_level = {site: rng.gauss(0, 0.4) for site in rates}
    level = {(group, arm): rng.gauss(0, 0.5) for group in groups for arm in dict.fromkeys(arms)}
    for number in range(1, count + 1):
        site, [group] = rng.choice(list(rates)), rng.choices(groups, group_shares)
        arm = rng.choice(arms) if rng.random() < rates[site] else ""
        person = {"id": number, "stream1": group, "stream2": arm, "site": site}
        if not (arm or group) or rng.random() < 0.04:
            yield person | dict.fromkeys(("response", "score", "months", "status"), "")
            continue
        prognosis = site_level[site] + level[group, arm or group]
        endings = {
            "relapsed": rng.expovariate(0.04 * math.exp(-prognosis / 2)),
            "died": rng.expovariate(0.015),
            "censored": min(rng.uniform(0, 50), 18),
        }
        status = min(endings, key=endings.__getitem__)
        yield person | {
            "response": int(rng.random() < 1 / (1 + math.exp(-prognosis))),
            "score": round(40 + 8 * prognosis + rng.gammavariate(6, 4), 1),
            "months": math.ceil(4 * endings[status]) / 4,
            "status": status,
        }


def designs() -> list[Row]:
    """`a` and `b` are rates or means, better if higher, or risks, better if lower. `ratio` is A to B."""
    columns = ("design", "kind", "a", "b", "sd", "ratio", "margin", "censoring", "power")
    rows = [
        ("60% against 45%", "binary", 0.6, 0.45, 0, 1, 0, 0, 0.8),
        ("12% against 5%, 2 to 1", "binary", 0.12, 0.05, 0, 2, 0, 0, 0.9),
        ("80% in both, margin 10 points", "binary", 0.8, 0.8, 0, 1, -0.1, 0, 0.8),
        ("90% against 88%, margin 8 points, 2 to 1", "binary", 0.9, 0.88, 0, 2, -0.08, 0, 0.9),
        ("0.4 SD", "continuous", 54, 50, 10, 1, 0, 0, 0.8),
        ("0.5 SD, 3 to 1", "continuous", 55, 50, 10, 3, 0, 0, 0.9),
        ("equal means, margin 0.3 SD", "continuous", 50, 50, 10, 1, -3, 0, 0.9),
        ("30% against 45%, 30% censored", "time_to_event", 0.3, 0.45, 0, 1, 0, 0.3, 0.8),
        ("20% against 35%, 50% censored, 2 to 1", "time_to_event", 0.2, 0.35, 0, 2, 0, 0.5, 0.9),
        ("30% in both, margin 10 points, 20% censored", "time_to_event", 0.3, 0.3, 0, 1, -0.1, 0.2, 0.8),
    ]
    blank = dict.fromkeys(("refusal", "enrolment", "follow_up"), 0)
    table = [dict(zip(columns, row, strict=True)) | blank for row in rows]
    timed = {"design": "20% against 35% by month 12, 2 to 1, enrolled over 18 months and followed 12 more"}
    return [
        *table,
        table[0] | {"design": "60% against 45%, a fifth decline", "refusal": 0.2},
        table[8] | timed | {"censoring": 0, "enrolment": 18, "follow_up": 12},
    ]
