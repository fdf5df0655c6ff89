"""The pages of customers, delivery points and contracts."""
