"""The Evaluation page: what `afcore evaluate` and `afcore train` saved beside each model."""
