"""Write the draws' test vectors for `anchor-crc verify`. Nothing here imports Anchor CRC.

Some are lists that a release drew. The others follow the text of docs/drawing.md, with every ticket from openssl.

python -m validation.draw_vectors
"""

import csv
import json
import math
import shutil
import subprocess
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import accumulate, product
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests" / "saved" / "release-2"
DATA = ROOT / "crc_core" / "verification" / "data"
SEED = 4_817_302_965_148_273
Vector = dict[str, Any]
Person = dict[str, str]
Chances = Mapping[str, Fraction]


def ticket(text: str, seed: int = SEED) -> int:
    command = ["openssl", "dgst", "-sha256", "-hmac", str(seed)]
    return int(subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout.split()[-1], 16)


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def released() -> Iterator[Vector]:
    for name in ("simple", "unequal", "stratified", "rates", "targeted", "targeted-scenario"):
        record = json.loads((RELEASE / f"{name}.record.json").read_bytes())
        yield {
            "name": name,
            "source": f"version {record['version']}",
            "registry": "registry.csv",
            "settings": {key: value for key, value in record["settings"].items() if value is not None},
            "arms": "".join(row["stream2"] or "." for row in rows_of(RELEASE / f"{name}.csv")),
        }


def rounded_by_lot(purpose: str, quotas: Mapping[str, Fraction]) -> dict[str, int]:
    total, counts = Fraction(ticket(f"start:{purpose}"), 2**256), {}
    for name in sorted(quotas, key=lambda name: ticket(f"{purpose}:{name.casefold()}")):
        counts[name] = math.floor(total + quotas[name]) - math.floor(total)
        total += quotas[name]
    return counts


def closed_by_openssl(people: list[Person]) -> Vector:
    size, sites = 77, sorted({person["site"] for person in people})
    members = {site: [person["id"] for person in people if person["site"] == site] for site in sites}
    sizes = rounded_by_lot("size", {site: Fraction(size * len(ids), len(people)) for site, ids in members.items()})
    to_a = rounded_by_lot("arm1", {site: Fraction(count, 3) for site, count in sizes.items()})
    to_b = rounded_by_lot("arm2", {site: Fraction(count - to_a[site], 2) for site, count in sizes.items()})
    arms: dict[str, str] = {}
    for site, ids in members.items():
        letters = ("A" * to_a[site] + "B" * to_b[site]).ljust(sizes[site], "C")
        arms.update(zip(sorted(ids, key=lambda each: ticket(f"person:{each}")), letters, strict=False))
    return {
        "name": "stratified, three treatments",
        "source": "openssl",
        "registry": "arrivals.csv",
        "settings": {"seed": SEED, "size": size, "strata": "site", "treatments": ["A", "B", "C"]},
        "arms": "".join(arms.get(person["id"], ".") for person in people),
    }


def arm_by_chance(number: int, chances: Chances) -> str | None:
    """`chances` are in the order of the arms."""
    share = Fraction(int(f"{number:064x}"[:16], 16), 16**16)
    return next((arm for arm, total in zip(chances, accumulate(chances.values()), strict=True) if total > share), None)


def shared(rate: str, **parts: int) -> Chances:
    return {arm: Fraction(rate) * part / sum(parts.values()) for arm, part in parts.items()}


def open_by_openssl(people: list[Person]) -> Iterator[Vector]:
    tickets = [ticket(f"open:{person['id']}") for person in people]

    def vector(name: str, chances: Callable[[Person], Chances], **settings: Any) -> Vector:
        arms = (arm_by_chance(number, chances(person)) or "." for number, person in zip(tickets, people, strict=True))
        return {
            "name": name,
            "source": "openssl",
            "registry": "arrivals.csv",
            "settings": {"seed": SEED, "open": True, **settings},
            "arms": "".join(arms),
        }

    yield vector("simple", lambda _: shared("0.3", A=1, B=1), p2=0.3)
    yield vector(
        "stratified, four treatments in an unequal ratio",
        lambda person: shared("0.65" if person["site"] == "Île" else "0.4", A=3, B=1, c=2, D=1),
        p2=0.4,
        strata="site",
        stratum_rates={"Île": 0.65},
        treatments=["D", "c", "B", "A"],
        allocation={"A": 3, "B": 1, "c": 2, "D": 1},
    )
    yield vector(
        "extended at a new rate",
        lambda person: shared("0.2", A=1, B=1) if person in people[:100] else shared("0.5", A=2, B=1),
        p2=0.2,
    ) | {"first_batch": 100, "extension": {"p2": 0.5, "allocation": {"A": 2, "B": 1}}}
    yield vector(
        "targeted",
        lambda person: shared("0.3", **{arm: 1 for arm in "ABC" if arm != person["stream1"]}),
        p2=0.3,
        targeted=True,
        treatments=["A", "B", "C"],
    )

    sds, groups = {"A": 1, "B": 3, "C": 2}, {"A": 0.6, "B": 0.2, "": 0.2}
    # The reference, C, counts √(K − 1) times.
    parts = sds | {"C": sds["C"] * math.sqrt(len(sds) - 1)}
    scale = 0.3 / sum(share * parts[arm] for group, share in groups.items() for arm in parts if arm != group)
    response = {arm: {"mean": 5, "sd": sd} for arm, sd in sds.items()}
    stratum = {"share": 1, "cohort_rate": 0.8, "choice": {"A": 0.75, "B": 0.25, "C": 0}, "response": response}
    yield vector(
        "targeted by a scenario",
        lambda person: {
            arm: Fraction(math.floor(scale * parts[arm] * 10**9), 10**9) for arm in parts if arm != person["stream1"]
        },
        p2=0.3,
        targeted=True,
        treatments=list(sds),
        scenario={"treatments": list(sds), "strata": [stratum]},
    )


def tables_by_openssl() -> Iterator[Vector]:
    """The fields and the arms are given out of order, and code 10 sorts before code 2."""
    fields, rows = {"site": [1668, 1669], "plan": [0, 2, 10]}, 12
    chances = shared("0.6", **{"10": 1, "2": 2})
    settings = {"seed": SEED, "p2": 0.6, "rows": rows, "fields": fields, "not_sampled": 0}
    settings |= {"arms": {"Drug": 2, "Usual": 10}, "allocation": {"Drug": 2, "Usual": 1}}
    development_seed = int(f"{ticket('development:seed'):064x}"[:12], 16)
    for name, prefix, seed in (("production", "S2R", SEED), ("development", "S2T", development_seed)):
        numbers = [
            f"{prefix}-{plan}-{site}-{place}"
            for plan, site, place in product(fields["plan"], fields["site"], range(1, rows + 1))
        ]
        arms = (f"{number}={arm_by_chance(ticket(f'table:{number}', seed), chances) or 0}" for number in numbers)
        yield {
            "name": name,
            "source": "openssl",
            "settings": settings | {"development": name == "development"},
            "arms": " ".join(sorted(arms)),
        }


def arrivals() -> list[Person]:
    """Some ids and a site are not ASCII, and some ids differ only by their zeros."""
    ids = [form.format(number) for number in range(1, 61) for form in ("P{}", "P{:03}", "Ж-{}")]
    return [
        {
            "id": each,
            "stream1": ("A", "B", "A", "")[row % 4],
            "site": ("North", "Île", "south", "North", "Île")[row % 5],
        }
        for row, each in enumerate(ids)
    ]


def main() -> None:
    shutil.copyfile(RELEASE / "registry.csv", DATA / "registry.csv")
    people = arrivals()
    lines = ["id,stream1,site", *(",".join(person.values()) for person in people)]
    (DATA / "arrivals.csv").write_bytes("".join(f"{line}\n" for line in lines).encode())
    vectors = {
        "closed": [*released(), closed_by_openssl(people)],
        "open": list(open_by_openssl(people)),
        "table": list(tables_by_openssl()),
    }
    (DATA / "draws.json").write_bytes(f"{json.dumps(vectors, indent=1)}\n".encode())


if __name__ == "__main__":
    main()
