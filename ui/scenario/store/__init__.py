"""The scenario as layers of the project: opening, reading, editing and saving them."""
