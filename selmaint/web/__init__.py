"""The page for a planning meeting. It asks its questions through the public verbs alone."""
