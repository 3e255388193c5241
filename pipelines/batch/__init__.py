"""Many jobs or pictures in one resumable run (docs/batch.md). A rerun with nothing to do imports nothing heavy."""
