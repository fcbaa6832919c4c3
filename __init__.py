"""Relief Routes plans disaster relief and rescue."""
