"""Approaches that end in a proof."""
