"""Measurements that anyone can rerun. `make figures` runs them all."""
