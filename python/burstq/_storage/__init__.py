"""Stored models. A file's text is parsed into a document of plain values, and that is read into a model."""

from burstq._storage.stored import load, save

__all__ = ["load", "save"]
