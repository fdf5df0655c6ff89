"""Explaining a line, from the sheet that it stands on."""
