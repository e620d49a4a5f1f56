"""Write survival.csv. Providers give A to the sicker patients, so the cohort alone hides that A is better."""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 1
PEOPLE, RANDOMIZED = 1000, 200
RISK_BY_24_MONTHS = {"A": (0.15, 0.45), "B": (0.28, 0.65)}
"""For the less sick half and the sicker half: 30% on A and 46.5% on B in the whole registry."""


def people(seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    is_sicker = rng.random(PEOPLE) < 0.5
    chosen = np.where(rng.random(PEOPLE) < np.where(is_sicker, 0.75, 0.25), "A", "B")
    stream1 = np.where(rng.random(PEOPLE) < 0.85, chosen, "")
    stream2 = rng.permutation(["A", "B"] * (RANDOMIZED // 2) + [""] * (PEOPLE - RANDOMIZED))
    taken = np.where(stream2 == "", stream1, stream2)
    risk = np.where(taken == "A", *(np.take(RISK_BY_24_MONTHS[name], is_sicker) for name in "AB"))
    death = rng.exponential(-24 / np.log1p(-risk))
    last_seen = np.minimum(rng.exponential(80, PEOPLE), 36)
    frame = pd.DataFrame({"id": np.arange(1, PEOPLE + 1), "stream1": stream1, "stream2": stream2})
    frame["months"] = np.where(taken == "", np.nan, np.ceil(10 * np.minimum(death, last_seen)) / 10)
    frame["status"] = np.where(taken == "", "", np.where(death <= last_seen, "died", "censored"))
    return frame


if __name__ == "__main__":
    people(SEED).to_csv(Path(__file__).with_name("survival.csv"), index=False, lineterminator="\n")
