"""From checked arrays to a decision: projection, tally, corrections and the pipeline."""
