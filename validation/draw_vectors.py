"""Write the draws' test vectors for `anchor-crc verify`. Nothing here imports Anchor CRC.

Some are lists that a release drew. The others follow the text of docs/drawing.md, with every ticket from openssl.

python -m validation.draw_vectors
"""

import csv
import json
import math
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests" / "saved" / "release-2"
DATA = ROOT / "crc_core" / "verification" / "data"
SEED = 4_817_302_965_148_273
Vector = dict[str, Any]


def ticket(text: str) -> int:
    command = ["openssl", "dgst", "-sha256", "-hmac", str(SEED)]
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


def closed_by_openssl(people: list[dict[str, str]]) -> Vector:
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
        "registry": "registry.csv",
        "settings": {"seed": SEED, "size": size, "strata": "site", "treatments": ["A", "B", "C"]},
        "arms": "".join(arms.get(person["id"], ".") for person in people),
    }


def main() -> None:
    shutil.copyfile(RELEASE / "registry.csv", DATA / "registry.csv")
    people = rows_of(DATA / "registry.csv")
    vectors = {"closed": [*released(), closed_by_openssl(people)]}
    (DATA / "draws.json").write_text(json.dumps(vectors, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main()
