"""coldshift runs a refrigeration plant's compressors at their best point."""
