"""Outliers in a table that may hold bad rows. Old pickles look for the class here."""

from .detector import IlluminationOutlierDetector as IlluminationOutlierDetector
