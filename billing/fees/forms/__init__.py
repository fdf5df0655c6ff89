"""The forms of one-off fees. Each asks only what its earlier answers make necessary."""
