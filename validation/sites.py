"""Studies at many sites: a plan's power when it is drawn and analysed by site, and what naming the sites costs.

python -m validation.sites [--lists 400]
"""

import argparse
import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from crc_core import analyze, draw, plan, read_study
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_limits
from crc_core.model import Table, tabulate
from crc_core.model.quantities import Quantity
from crc_core.planning.design import Design
from crc_core.planning.guesses import Guesses
from crc_core.planning.simulator import cell_mixtures
from crc_core.reporting.common.sheet import Sheet
from crc_core.scenarios.distributions.base import Normal, Response
from crc_core.scenarios.scenario import Scenario, Stratum
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_ZERO_CELL
from crc_core.support.formatting import percent
from validation.populations import skewed
from validation.random_designs import RandomDesign, drawn_within_strata
from validation.trials import METHODS

PLANS = (((0.25, 0.12), 5000, 4), ((0.25, 0.12), 5000, 10), ((0.25, 0.08), 2000, 10))
"""The two rates, N and the number of sites. Providers put 40% of the registry on each treatment."""
_STUDIES_OF_A_LIST = 25
_DIFFERENCE = Quantity("difference", 0, 1)
_RESPONSES: dict[str, tuple[Response, Response]] = {
    "binary": (0.25, 0.12),
    "normal": ((Normal(1, 1),), (Normal(0, 1),)),
    "skewed": (skewed(1, 1), skewed(0, 1)),
    "time_to_event": (0.4, 0.25),
}


def power_by_site(
    rates: tuple[float, float], population: int, sites: int, lists: int, *, is_open: bool = False
) -> tuple[int, float]:
    """The planned size, and its power with lists from `draw`. Each list is filled in with outcomes many times."""
    scenario = Guesses(("A", "B"), (population * 2 // 5,) * 2, rates).scenario(population)
    size = plan(scenario, population=population, power=0.8, open=is_open).sample_size
    how_many: dict[str, Any] = {"p2": size / population, "open": True} if is_open else {"size": size}
    rng, shown = np.random.default_rng(sites), []
    for seed in range(lists):
        choice = rng.choice(["A", "B", ""], population, p=[0.4, 0.4, 0.2])
        site = rng.choice([f"site {number}" for number in range(sites)], population)
        registry = pd.DataFrame({"id": np.arange(population), "stream1": choice, "site": site})
        listed = pd.read_csv(io.BytesIO(draw(registry, strata="site", seed=seed, **how_many).study_file))
        risk = listed.stream2.fillna(listed.stream1).map(dict(zip("AB", rates, strict=True))).to_numpy()
        outcomes = np.where(np.isnan(risk), np.nan, rng.random((_STUDIES_OF_A_LIST, population)) < risk)
        study = read_study(listed.assign(outcome=outcomes[0]), strata="site")
        assert study.people is not None
        sizes = study.table.people.sum((1, 2)).tolist()
        tables = [tabulate(replace(study.people, outcome=each), 2, sizes, study.kind)[None] for each in outcomes]
        lower, _ = recommended_limits(crc(Table.concatenate(tables), DEFAULT_ZERO_CELL), _DIFFERENCE, DEFAULT_LEVEL)
        if seed == 0:
            assert abs((analyze(study).recommended().lower or 0) - lower[0]) < 1e-6, "the batch must be `analyze`"
        shown.append(lower > 0)
    return size, float(np.mean(shown))


def cost_of_naming(outcome: str, sites: int, size: int, *, drawn_by_site: bool, studies: int = 2000) -> float:
    """The mean width of the difference with the sites over that without, where sites predict nothing."""
    rng, response = np.random.default_rng([sites, size]), dict(zip("AB", _RESPONSES[outcome], strict=True))
    shares = rng.dirichlet(np.full(sites, 4.0))
    strata = (Stratum(str(site), share, 0.8, {"A": 0.5, "B": 0.5}, response) for site, share in enumerate(shares))
    scenario = Scenario(("A", "B"), tuple(strata))
    by_site, censored = drawn_within_strata(scenario, 1.0, rng), outcome == "time_to_event"
    kind, drawn = "binary" if censored else outcome, by_site if drawn_by_site else scenario
    design = RandomDesign(0, kind, drawn, Design(5000, size), True, cell_mixtures(by_site), None)
    trials = METHODS[outcome if censored else "recommended"](design, studies, rng)
    trial = next(each for each in trials if each.quantity == "A − B")
    assert trial.without_strata is not None
    return float(np.ptp(trial.limits, axis=0).mean() / np.ptp(trial.without_strata, axis=0).mean())


def sheets(lists: int) -> Iterator[Sheet]:
    rows = []
    for rates, population, sites in PLANS:
        found = (power_by_site(rates, population, sites, lists, is_open=is_open) for is_open in (False, True))
        figures = (text for size, power in found for text in (str(size), percent(power, 1)))
        rows.append((" v ".join(map(percent, rates)), f"{population:,}", str(sites), *figures))
    columns = ("Rates", "N", "Sites", "Closed: randomized", "Power", "Open: expected", "Power")
    yield Sheet("Plans for 80% power, drawn and analysed by site", columns, rows)
    designs = list(product((4, 10, 20), (100, 400)))
    costs = [
        (
            outcome,
            "within sites" if by_site else "ignoring them",
            *(f"{cost_of_naming(outcome, *design, drawn_by_site=by_site):.3f}" for design in designs),
        )
        for outcome, by_site in product(_RESPONSES, (True, False))
    ]
    header = ("Outcome", "Drawn", *(f"{sites} sites, {size}" for sites, size in designs))
    yield Sheet("Width with the sites named, over that without", header, costs, text_columns=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lists", type=int, default=400)
    for sheet in sheets(parser.parse_args().lists):
        print(sheet.to_text(), end="\n\n")


if __name__ == "__main__":
    main()
