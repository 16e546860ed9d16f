"""Turns any structure into a tree of independent blocks, with decision diagrams for what is entangled."""
