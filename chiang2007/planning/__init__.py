"""From a spreadsheet of items, or of past sales, to policies."""
