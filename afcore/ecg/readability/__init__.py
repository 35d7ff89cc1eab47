"""Which signal can be judged, and why the rest cannot."""
