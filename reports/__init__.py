"""Results out: terminal, pictures, plots, documents and printable targets."""
