"""Ties that the other agents, or the properties of the artifacts, do not explain."""
