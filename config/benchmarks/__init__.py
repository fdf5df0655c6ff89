"""Each module named in `NAMES` has `measure(options)`, which yields pairs measured side by side on seeded data."""

NAMES = ("rating", "pdf", "profiles", "drafting", "workers", "pages")
