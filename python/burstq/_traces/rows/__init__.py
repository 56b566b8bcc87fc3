"""Which rows make the trace: those of several files, those that `where` keeps, and not the bad ones."""
