"""Who takes part: members, their teams, contacts and invitations, and the roster."""
