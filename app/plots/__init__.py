"""Pictures of answers, as PNG or SVG."""
