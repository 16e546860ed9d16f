"""Risk, the one score that methods compare: ln of the odds of failure, accurate in both tails."""

import math

from selmaint.model.expression import PARALLEL

# The relative gap on -ln R that counts as none. Searches stop at a fifth of it.
TOLERANCE = 5e-10
# An unreliability below 1e-300 counts as 0.
PERFECT = -690.0
# Kernels that hold plain probabilities prove nothing about reliabilities below 1e-256.
UNDERFLOW = 590.0


def risk_of_hazard(hazard: float) -> float:
    return hazard + math.log(-math.expm1(-hazard)) if hazard > 0 else -math.inf


def hazard_of_risk(risk: float) -> float:
    return max(risk, 0) + math.log1p(math.exp(-abs(risk)))


def risk_of_loss(loss: float, kind: int) -> float:
    """A parallel block's loss is ln(1 - R), and any other's is -ln R."""
    return -risk_of_hazard(-loss) if kind == PARALLEL else risk_of_hazard(loss)


def loss_of_risk(risk: float, kind: int) -> float:
    return -hazard_of_risk(-risk) if kind == PARALLEL else hazard_of_risk(risk)


def reliability_of(risk: float) -> float:
    return math.exp(-hazard_of_risk(risk))


def gap_between(risk: float, bound: float) -> float:
    """Relative, on -ln R."""
    if bound >= risk or risk < PERFECT:
        return 0.0
    return 1 - hazard_of_risk(bound) / hazard_of_risk(risk)


def risk_to_reach(target: float) -> float:
    """With half a last digit of grace, so that a plan reaches the reliability reported for it."""
    if target in (0, 1):
        return PERFECT if target else math.inf
    return risk_of_hazard(-math.log(target) * (1 + 1e-13) + 6e-17)
