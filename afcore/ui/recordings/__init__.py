"""Where a recording comes from, and the table that lists recordings."""
