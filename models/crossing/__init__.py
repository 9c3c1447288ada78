"""The lanes and slots on which two streams cross (Yoo and Devasia)."""
