"""What a batch writes: each result, the tables and the index."""
