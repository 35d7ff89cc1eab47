"""The ECG strip and the timeline."""
