"""Missions in sequence, and the search for the best times to run and to stop."""
