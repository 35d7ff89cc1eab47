"""The Records page: a library to search, and the record that is opened from it."""
