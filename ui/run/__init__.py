"""Running a plan: its settings, the background task, and the runs that a project keeps."""
