"""What all compiled code shares: how it is compiled, where it is cached, and small tools."""
