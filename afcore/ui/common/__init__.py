"""What the pages share: the frame, charts, sources of recordings and the alert board."""
