"""All that reads or writes a spreadsheet."""
