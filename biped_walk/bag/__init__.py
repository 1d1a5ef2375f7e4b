"""Bags: record them, read them as users have them, and replay them."""
