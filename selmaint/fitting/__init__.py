"""From what happened to parts, to their lives, ages and states."""
