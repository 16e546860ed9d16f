"""Undominated plans, block by block, and the knapsack over them."""
