"""Designs that come proved or measured, and the bounds that size them. See docs/designs.md."""

from gtverify.core.probability import (
    failure_bound,
    least_e,
    log_chernoff_lower,
    log_chernoff_upper,
    log_lower_tail,
    log_upper_tail,
)
from gtverify.designs.constructions.bernoulli import PaperParameters, paper_parameters
from gtverify.designs.lower_bounds import lower_bound
from gtverify.designs.measured import Measured, MeasuredDesign, for_likely
from gtverify.designs.paper import bernoulli, kautz_singleton, reduced, reed_solomon
from gtverify.designs.planner import design, most_items, plan
from gtverify.designs.plans import Design, Plan, RunnerUp
from gtverify.designs.screening import Screen, ScreenCost, screen

__all__ = [
    "Design",
    "Measured",
    "MeasuredDesign",
    "PaperParameters",
    "Plan",
    "RunnerUp",
    "Screen",
    "ScreenCost",
    "bernoulli",
    "design",
    "failure_bound",
    "for_likely",
    "kautz_singleton",
    "least_e",
    "log_chernoff_lower",
    "log_chernoff_upper",
    "log_lower_tail",
    "log_upper_tail",
    "lower_bound",
    "most_items",
    "paper_parameters",
    "plan",
    "reduced",
    "reed_solomon",
    "screen",
]
