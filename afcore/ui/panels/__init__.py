"""Pieces of a page as plain data, which keep themselves up to date: text, tables and charts."""
