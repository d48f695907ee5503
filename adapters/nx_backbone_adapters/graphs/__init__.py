"""Graph libraries, one a module, and the networkx backend."""
