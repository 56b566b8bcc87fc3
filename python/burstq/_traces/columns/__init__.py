"""Which column is the time, the duration and the size, and the trace that they make."""
