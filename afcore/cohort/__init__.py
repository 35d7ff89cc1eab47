"""Many recordings at once, here or on a Dask cluster, so that a killed run can resume."""
