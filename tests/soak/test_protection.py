"""A long run of random use, in which no driver may be exposed and no cap passed."""
from support.random_use import RandomUse

STEPS = 10000


def test_protection(new_two_way, scaled, report):
    steps = scaled(STEPS, least=10)
    counts = RandomUse(new_two_way(), seed=2).run(steps)
    report(f"{steps:,} random steps, among them {counts['kill'] + counts['damage']} restarts, "
           f"{counts['restart_server']} of the server, and {counts['job']} jobs",
           f"none of {counts['frames']:,} frames had bass on the tweeter, passed the cap, or "
           "sounded while muted")
