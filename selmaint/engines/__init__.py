"""Other people's solvers, run so that they keep to our clock."""
