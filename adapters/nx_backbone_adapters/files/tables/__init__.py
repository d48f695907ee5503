"""From rows of cells to a network."""
