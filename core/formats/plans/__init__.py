"""Plans and saved runs, as JSON."""
