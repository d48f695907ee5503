"""The fixed degree sequence model, analytic and sampled."""
