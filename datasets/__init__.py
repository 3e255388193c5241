"""Files in: images, tables and jobs; and simulated scenes with their truth."""
