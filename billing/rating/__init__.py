"""Pure functions: a tariff, terms and meter data in; explained lines out. Start at `engine.rate`."""
