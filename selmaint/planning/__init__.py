"""The verbs: a Problem goes in, and a result comes out."""
