"""Figures, tables, pages, workbooks and exports."""
