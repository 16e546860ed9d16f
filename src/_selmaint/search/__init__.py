"""Branch and bound: bounds and node expansion, over one node pool."""
