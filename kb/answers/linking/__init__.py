"""Who is who: proposing matches, and deciding them."""
