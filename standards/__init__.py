"""The decision layer: tables, formulas, limits and results. Nothing here measures."""
