"""Does U hold? Seeded scenes with known truth, measured as a user would (docs/validation.md)."""
