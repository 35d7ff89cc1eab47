"""A reviewed analysis as plain data. Every output renders it, and decides nothing."""
