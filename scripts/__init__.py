"""What sets a checkout up. It needs only the standard library."""
