"""Given jobs: place them in time, and check a placing."""
