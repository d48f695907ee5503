"""From the rows of a text file or a worksheet to its layout, and on to a network."""
