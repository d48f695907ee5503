"""From checked arrays to decisions: the tally, distributions, corrections and the registry."""
