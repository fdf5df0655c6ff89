"""Estimates by the tariffs' methods. They are only proposed: nothing is billed until a clerk accepts it."""
