"""What stands behind ``plugin`` and ``hookspec``."""
