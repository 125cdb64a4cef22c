"""Holds the build to each recorded release. A module has `record`, which writes its part, and the checks on it."""
