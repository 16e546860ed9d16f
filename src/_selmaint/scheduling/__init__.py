"""Given jobs: a schedule for them, and when it ends if their lengths vary."""
