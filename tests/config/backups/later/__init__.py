"""An app whose migration stands for that of a later release."""
