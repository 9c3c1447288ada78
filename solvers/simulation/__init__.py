"""The closed loop: fly, look ahead, resolve, and send aircraft back to their routes."""
