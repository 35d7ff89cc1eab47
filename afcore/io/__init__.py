"""From files to Recordings: the formats, the samples and the PhysioNet cache."""
