"""Plans of services that run at any angle."""
