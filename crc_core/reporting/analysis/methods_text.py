"""An analysis as a paragraph for the methods of a paper."""

from crc_core.estimation.results import Results
from crc_core.reporting.analysis.survival_views import horizon_text
from crc_core.reporting.analysis.text import adjusted_for, outcome_phrase
from crc_core.reporting.common.labels import CITATION
from crc_core.reporting.common.outcome_words import words_of
from crc_core.support.formatting import exact_percent, head_count, listed
from crc_core.version import __version__


def methods_paragraph(analysis: Results) -> str:
    study, settings, table = analysis.study, analysis.settings, analysis.study.table
    words, sampling = words_of(study.kind), "by simple random sampling"
    if settings.targeted or len(study.strata) > 1:
        layers = ["provider-choice groups"] * settings.targeted
        layers += [f"{len(study.strata)} strata"] * (len(study.strata) > 1)
        sampling = f"at random within {listed(layers)}"
    sentences = [
        f"We compared {listed(study.treatments)} in a population of {head_count(study.population)} with the "
        f"anchor-stream capture-recapture design. Providers chose a treatment for {table.people[:, :-1].sum():,.0f} "
        f"of them (Stream 1), and {table.people[..., :-1].sum():,.0f} were drawn {sampling} and randomized (Stream 2). "
        "People were analysed as assigned, the randomized treatment replacing the provider's choice.",
        f"The {outcome_phrase(study)} under each treatment was estimated {_estimator(analysis)}",
    ]
    if settings.zero_cell and not study.covariate_names:
        sentences.append(words.zero_counts.format(zero_cell=settings.zero_cell))
    if settings.horizon:
        sentences.append(
            f"The risk by {horizon_text(analysis)}, and the restricted mean up to it, came from the Kaplan-Meier "
            "curve of each group and treatment (Aalen-Johansen, with a competing event), an extension of the "
            "published method."
        )
        if study.covariate_names:
            sentences.append("The curves shown were not adjusted for covariates.")
    if analysis.found("complier"):
        sentences.append(
            "As some declined, the main result is the effect of offering a treatment. The effect among compliers is "
            "that over the difference in uptake, with a Fieller interval."
        )
    if analysis.found("simultaneous"):
        sentences.append("Intervals and p-values of the comparisons were adjusted together by Dunnett's method.")
    if analysis.found("missing_outcomes"):
        sentences.append("Missing outcomes were taken as missing at random within group and treatment.")
    sentences.append(
        f"We report {exact_percent(settings.level)} {words.intervals}, and two-sided p-values from inverting them, "
        "which are not part of the published method; its "
        f"{words.drawn_intervals.format(count=analysis.draws)}. We used Anchor CRC {__version__}. The method is "
        f"that of {CITATION}"
    )
    return " ".join(filter(None, sentences))


def _estimator(analysis: Results) -> str:
    terms = ["the strata's levels"] * (len(analysis.study.strata) > 1)
    if covariates := adjusted_for(analysis):
        terms.append(f"the covariate{'s' * (len(covariates) > 1)} ({listed(covariates)})")
    if not terms:
        return (
            "within each group (the provider's choice, or outside the cohort) from those who received it, and "
            "averaged by the groups' shares of the population."
        )
    return (
        "with a generalized regression estimator: people were weighted by the inverse of their chance of receiving "
        f"their treatment, and {listed(terms)} entered a shrunk working model of the outcome. This is an extension "
        "of the published method."
    )
