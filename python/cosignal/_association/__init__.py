"""How strongly are two signals associated?"""

from cosignal._association.coefficients import correlation, correlation_matrix
from cosignal._association.scan import CrossCorrelation, cross_correlation

__all__ = ["CrossCorrelation", "correlation", "correlation_matrix", "cross_correlation"]
