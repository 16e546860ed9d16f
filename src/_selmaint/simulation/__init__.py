"""The event loop of a simulation."""
