"""From a scenario to an operation that is ready to solve, and what to tell the planner on the way."""
