"""The stochastic degree sequence model."""
