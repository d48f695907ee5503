"""Matrices and tables in memory, one library a module."""

EDGE_LIST_ADVICE = "If each row is one membership (an edge list), use from_edgelist()."
