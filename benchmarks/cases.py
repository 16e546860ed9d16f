"""A case is named family-size-seed."""

from . import families, further_families


def build(case: str) -> families.Data:
    family, size, seed = case.split("-")
    return (getattr(further_families, family, None) or getattr(families, family))(int(size), int(seed))
