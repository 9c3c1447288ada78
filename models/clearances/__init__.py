"""The clearances that a menu offers each aircraft, what they cost, and how they are said."""
