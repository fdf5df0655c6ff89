"""The pages of meters, readings and profiles."""
