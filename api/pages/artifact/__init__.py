"""The artifact's schedule, handovers and checks."""
