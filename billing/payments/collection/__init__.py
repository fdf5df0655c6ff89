"""Ageing, reminders and interest notes."""
