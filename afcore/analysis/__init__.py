"""From a Recording to an Analysis: the pipeline, the verdict, the findings and the figures."""
