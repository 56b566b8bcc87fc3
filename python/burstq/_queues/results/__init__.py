"""Solved, simulated and transient results. They know only the base of the queues."""
