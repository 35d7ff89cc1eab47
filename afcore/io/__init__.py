"""Readers: one module a format or a stage, and the PhysioNet cache."""
