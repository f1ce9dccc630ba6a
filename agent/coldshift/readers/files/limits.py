"""How much is read. All of it lies well above ten years of minutes, which is 5.3 million rows."""

MOST_BYTES = 1_000_000_000  # of a file, and of a workbook once it is unpacked
MOST_ROWS = 30_000_000
MOST_COLUMNS = 5_000
LONGEST_LINE_BYTES = 2_000_000
MOST_YEARS = 30
HEAD_ROWS = 1_000  # the table begins within these
