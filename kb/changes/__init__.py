"""The one write path: plan, then apply."""
