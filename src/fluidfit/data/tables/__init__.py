"""Tables as people keep them.

`text`, `workbook` and `frame` turn an input into sheets of cells. `regions` finds the tables on a sheet, `header`
names their columns, `series` turns them into numbers in SI, and `datasets` sorts those by fluid and property.
"""
