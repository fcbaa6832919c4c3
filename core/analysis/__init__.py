"""What can be said of a problem or a plan without a search: supply, rationing, causes and bounds."""
