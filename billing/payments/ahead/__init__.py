"""Paying before the reading: forecast invoices and prepaid meters."""
