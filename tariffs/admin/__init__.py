"""Importing a module registers its pages."""

from tariffs.admin import fees, figures, parts, rates, schedules, tariffs

__all__ = ["fees", "figures", "parts", "rates", "schedules", "tariffs"]
