"""Models that are tuned to a replay around the target of a plan."""
