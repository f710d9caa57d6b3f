"""The business case, as the page, the workbook and the terminal show it."""
