"""Reading tables in the many layouts that people use.

- `text`, `workbook` and `frame` turn an input into sheets of cells.
- `regions` finds the tables on a sheet.
- `header`, `headings` and `naming` work out what each column holds.
- `groups` separates isotherms or fluids that stand side by side.
- `series` converts each group of columns to numbers in SI.
- `datasets` sorts those numbers by fluid and property.

`measurements` and `reading` run these steps in order.
"""
