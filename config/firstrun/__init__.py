"""From the demonstration to a real installation that is ready to bill."""
