"""Results for people: terminal text, figures, the HTML page and output files."""
