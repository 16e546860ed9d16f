"""The method `auto`: the exact approaches, and the choice among them."""
