"""An analysis as paragraphs for the methods of a paper."""

from crc_core.estimation.results import Results
from crc_core.reporting.analysis.survival_views import horizon_text
from crc_core.reporting.analysis.text import adjusted_for, analysed_secondary, outcome_phrase, secondary_label
from crc_core.reporting.common.labels import CITATION
from crc_core.reporting.common.outcome_words import words_of
from crc_core.support.formatting import exact_percent, head_count, listed
from crc_core.version import __version__


def methods_paragraph(analysis: Results) -> str:
    return "\n\n".join(methods_paragraphs(analysis))


def methods_paragraphs(analysis: Results) -> list[str]:
    software = f"We used Anchor CRC {__version__}. The method is that of {CITATION}"
    paragraphs = [_primary(analysis), _secondary(analysis), _subgroups(analysis), software]
    return [paragraph for paragraph in paragraphs if paragraph]


def _primary(analysis: Results) -> str:
    study, settings, table = analysis.study, analysis.settings, analysis.study.table
    words = words_of(study.kind)
    sentences = [
        f"We compared {listed(study.treatments)} in a population of {head_count(study.population)} with the "
        f"anchor-stream capture-recapture design. Providers chose a treatment for {table.people[:, :-1].sum():,.0f} "
        f"of them (Stream 1), and {table.people[..., :-1].sum():,.0f} were sampled and randomized (Stream 2).",
        _sampling(analysis),
        "People were analysed as assigned, the randomized treatment replacing the provider's choice.",
        f"{'For the primary outcome, the' if analysis.secondary else 'The'} {outcome_phrase(study)} under each "
        f"treatment was estimated {_estimator(analysis)}",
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
        f"{words.drawn_intervals.format(count=analysis.draws)}."
    )
    return " ".join(filter(None, sentences))


def _sampling(analysis: Results) -> str:
    """A study file shows who was sampled, but not how. Only the draw's record can vouch for that."""
    strata, periods = len(analysis.study.named_strata), analysis.study.period_count
    layers = ["provider-choice groups"] * analysis.settings.targeted + [f"{strata} strata"] * (strata > 1)
    layers += [f"{periods} periods of enrolment"] * (periods > 1)
    how = f"at random within {listed(layers)}" if layers else "at random, with the same chance for everyone"
    record = {
        "passed": " Their identities and arms agree with the record of the random draw.",
        "alarm": " The data do not agree with the record of the draw.",
        "not_applicable": " Their counts agree with the record of the draw, but their identities were not checked.",
    }
    checked = "".join(record[check.verdict] for check in analysis.design_checks if check.code == "draw_record")
    return f"The analysis assumes that they were drawn {how}.{checked}"


def _secondary(analysis: Results) -> str:
    if not analysis.secondary:
        return ""
    analysed = analysed_secondary(analysis)
    names = listed([f"“{secondary_label(each)}”" for each in analysis.secondary])
    sentences = [f"The secondary outcome{'s were' if len(analysis.secondary) > 1 else ' was'} {names}."]
    for name, each in analysed:
        horizon = f" by {horizon_text(each)}" if each.settings.horizon else ""
        covariates, words = adjusted_for(each), words_of(each.study.kind)
        adjusted = f"adjusted for {listed(covariates)}" if covariates else "without covariates"
        is_alike = each.study.outcome == analysis.study.outcome
        intervals = "intervals as for the primary outcome" if is_alike else words.intervals
        sentences.append(
            f"For “{name}” we estimated the {words.mean}{horizon} by capture-recapture, {adjusted}, with {intervals}."
        )
    if any(adjusted_for(each) for _, each in analysed):
        sentences.append("Adjustment was by a generalized regression estimator, an extension of the published method.")
    sentences += [f"“{each.name}” could not be analysed." for each in analysis.secondary if not each.analysis]
    if any(each.found("missing_outcomes") for _, each in analysed):
        sentences.append("Each outcome's missing values were taken as missing at random within group and treatment.")
    if analysis.settings.holm:
        count = len(analysis.secondary) * (len(analysis.study.treatments) - 1)
        sentences.append(
            f"P-values were adjusted by Holm's method over the {count} secondary comparison{'s' * (count > 1)}"
            f"{', counting any that could not be made' * (len(analysed) < len(analysis.secondary))}. The intervals, "
            "and the primary outcome's p-value, were not."
        )
    else:
        sentences.append("No adjustment was made for the number of outcomes.")
    return " ".join(sentences)


def _subgroups(analysis: Results) -> str:
    if not analysis.subgroups:
        return ""
    variables = listed([f"“{name}”" for name in dict.fromkeys(row.variable for row in analysis.subgroups)])
    terms = ["with the strata"] * (len(analysis.study.strata) > 1) + ["without covariates"]
    return (
        f"The difference in the {'primary ' * bool(analysis.secondary)}outcome was also estimated within each level "
        f"of {variables}, {listed(terms)}. Interaction was tested by Cochran's Q, taking each level's effect and "
        "standard error from the centre and width of its 95% interval. No adjustment was made for the number of "
        "subgroups. These analyses extend the published method."
    )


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
