"""Retests (补测): a lab measures again after the final report, and no other score changes."""
