"""Eye charts."""
