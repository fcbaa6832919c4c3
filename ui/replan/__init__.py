"""Re-plan from now: the later scenario's file, where things stand, the radio's corrections, and what changed."""
