"""The problem, the plan and its objective, and how long work reports and is limited."""
