"""A scenario in words."""

from gtverify.adversary.scenarios import Scenario
from gtverify.core.channels import describe_events, describe_run


def staged(world: Scenario) -> str:
    return describe_run(world.matrix, world.positives, world.flips, world.false_pools, world.outcome)


def happening(world: Scenario) -> str:
    return describe_events(world.matrix, world.positives, world.flips, world.false_pools)
