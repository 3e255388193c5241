"""From job to result, a module or folder per instrument."""
