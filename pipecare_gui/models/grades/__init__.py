"""Deterioration through inspection grades: the Markov hazard and the discrete Weibull models."""
