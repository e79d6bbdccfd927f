"""Electrograms from inside the atria."""

from cosignal.atrial._organization import Organization, organization

__all__ = ["Organization", "organization"]
