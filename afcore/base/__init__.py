"""What every layer may use: spans, errors, limits, files, folders and wording."""
