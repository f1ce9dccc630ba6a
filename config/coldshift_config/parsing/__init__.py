"""From a file's text to tables written out in full, and the words for what is wrong."""
