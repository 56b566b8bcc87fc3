"""Stored models. A file's text is parsed into a document of plain values, and that is read into a model."""

from burstq._storage.stored import Stored, check_destination, load, read_stored, save, write_stored

__all__ = ["Stored", "check_destination", "load", "read_stored", "save", "write_stored"]
