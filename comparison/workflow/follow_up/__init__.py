"""What follows a verdict: corrective actions, retests and appeals."""
