import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The matrices here are small, and test workers run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SLOW = (
    # A real browser, or a new process for each case.
    "browser",
    "reading/test_limits.py",
    "support/test_atomic_write.py",
    # Whole pages, but for the modules that check their fields and what they carry over.
    "ui/test_draw.py",
    "ui/test_draw_ways.py",
    "ui/test_further.py",
    "ui/test_planning.py",
    "ui/test_upload.py",
    # Many simulated studies, or millions of draws.
    "estimation/diagnostics/test_checks.py",
    "estimation/estimators/test_adjusted.py",
    "estimation/estimators/test_extensions.py",
    "estimation/intervals/test_drawn_intervals.py",
    "estimation/intervals/test_hunt.py",
    "estimation/intervals/test_inference.py",
    "estimation/test_analysis.py",
    "planning/test_ordinary_trial.py",
    "planning/test_plan.py",
    "planning/test_protocol_options.py",
    "planning/test_simulation.py",
    "randomization/test_chances.py",
    "reading/test_round_trip.py",
    # Whole commands, repeated for each release or report.
    "api/test_direction.py",
    "reporting/documents",
    "saved/test_files.py",
    "saved/test_results.py",
    "verification/test_mutations.py",
)
"""Folders and modules that `python3 run.py test quick` leaves out. One test can be marked `slow` by itself."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow = {Path(__file__).parent / name for name in SLOW}
    for item in items:
        if slow.intersection((item.path, *item.path.parents)):
            item.add_marker(pytest.mark.slow)


def pytest_addoption(parser):
    parser.addoption("--installed", help="the folder of commands that tests/browser/installed.py tries")
