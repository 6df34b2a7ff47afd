"""The artifact: its schedule, its handovers, and the checks of its stability."""
