"""Signal processing: filtering, beats, quality and features."""
