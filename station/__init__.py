"""The web page: forms, results and a live view over one folder of ordinary jobs (docs/station.md)."""
