"""Offline analysis: cross-validation, the papers' studies and the report."""
