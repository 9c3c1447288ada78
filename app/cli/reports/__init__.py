"""What each command tells a person, as a `Page`."""
