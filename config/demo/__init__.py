"""The demonstration: a made-up operator, and the processes that serve it."""
