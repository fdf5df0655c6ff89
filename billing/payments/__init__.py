"""Each customer's account."""
