"""What makes a plan valid: the phases of a stop, port stock, timing, and the check."""
