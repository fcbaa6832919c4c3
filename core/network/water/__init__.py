"""Networks that are areas: the water that a boat may sail, and the sky that an aircraft may fly."""
