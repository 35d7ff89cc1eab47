"""The shapes of beats: their features, families, wave limits and pacing spikes."""
