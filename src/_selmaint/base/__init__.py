"""Types, clocks and arrays that every kernel shares."""
