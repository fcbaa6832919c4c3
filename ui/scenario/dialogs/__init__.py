"""The forms, dialogs and lists in which a planner edits a scenario."""
