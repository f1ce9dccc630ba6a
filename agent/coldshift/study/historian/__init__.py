"""A historian's file, read by the plant file's `columns`: the plant as it ran."""
