"""A time to an event: pseudo-values, by numerical differentiation of a weighted curve."""

import numpy as np


def curve(people, weights, horizon):
    """Aalen and Johansen's risk, the share of the horizon that is lost, and the chance of no event just before it."""
    time, status = np.array([person.time for person in people]), np.array([person.outcome for person in people])
    risk, lost, free, before = 0, 0, 1, 1
    for t in sorted(set(time[(status != "censored") & (time <= horizon)])):
        at_risk = weights[time >= t].sum()
        step = free * weights[(time == t) & (status == "event")].sum() / at_risk
        risk, lost = risk + step, lost + step * (horizon - t) / horizon
        free *= 1 - weights[(time == t) & (status != "censored")].sum() / at_risk
        if t < horizon:
            before = free
    return {"risk": risk, "lost": lost, "free": before}


def pseudo_values(quantity, horizon):
    def outcomes(people, weights):
        u = np.array(weights)
        value = curve(people, u, horizon)[quantity]
        # A step along the imaginary axis gives the derivative without the cancellation of a difference.
        slopes = [np.imag(curve(people, u + 1e-20j * row, horizon)[quantity]) / 1e-20 for row in np.eye(len(u))]
        return [value + u.sum() * slope for slope in slopes]

    return outcomes


def added_person(fit, quantity, horizon):
    """x and x′ of equation 9."""

    def added(cell):
        u = np.array([fit.u[person] for person in cell.people])
        found = curve(cell.people, u, horizon)
        F, L = found["risk"], found["lost"]
        end = min(horizon, max(person.time for person in cell.people))
        at_risk = sum(fit.u[person] for person in cell.people if person.time >= end) / u.sum()
        G = at_risk / curve(cell.people, u, end)["free"]
        return (1, 1 / G) if quantity == "risk" else ((1 - F) / 2 + F * L, ((1 - F) / 3 + F * L**2) / G)

    return added
