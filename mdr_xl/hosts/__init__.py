"""Where cells come from and sheets go: files, live Excel, a worksheet function's arguments, CSV and PDF."""
