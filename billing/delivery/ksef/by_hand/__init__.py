"""Invoices that a clerk sends to KSeF by other means, and the numbers that come back."""
