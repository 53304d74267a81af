"""Turning a document into terminal text, an HTML page, image files or a workbook."""
