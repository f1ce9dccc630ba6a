"""Pressures that float within the plant's own limits. They work with any policy."""
