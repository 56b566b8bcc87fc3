"""The logs of well-known programs: how to tell each, and which fields are its times, durations and sizes."""
