"""Importing a module registers its pages."""

from tariffs.admin import figures, parts, rates, schedules, tariffs

__all__ = ["figures", "parts", "rates", "schedules", "tariffs"]
