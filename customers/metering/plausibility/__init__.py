"""Whether meter data is believable. Every form, file and request that brings some is judged here.

`points` knows what a delivery point can draw, `readings` judges registers and `profiles` judges load profiles.
"""
