"""A backup of each release, with made-up data, and the figures that every later release must find in it."""
