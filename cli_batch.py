"""Commands on their way into cli.py."""
