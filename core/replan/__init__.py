"""An operation under way: how a plan leaves things at a minute, the radio's corrections, and what a re-plan changes."""
