"""A scenario as tables: their schema, their rows, their validation, and upgrades of old versions."""
