"""Why a service is unrouted, in a designer's words."""
