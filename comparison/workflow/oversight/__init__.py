"""Views across the records: what awaits a user, the participations and what is made of them, and the trail."""
