"""Version 1. Its routes, fields and error codes may be added to, and are never renamed or removed."""
