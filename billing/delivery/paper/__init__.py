"""The invoice as it looks on paper."""
