"""What is legal and what it costs. Every search, bound and explanation takes that from here."""
