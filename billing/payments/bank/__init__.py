"""Bank statements, and matching their payments to customers."""
