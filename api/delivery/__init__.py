"""Sending notifications, by e-mail and through the webhook."""
