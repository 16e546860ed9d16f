"""A Problem to flat arrays: options, modules and diagrams."""
