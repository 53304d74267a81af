"""Tables as people keep them.

`text`, `workbook` and `frame` turn an input into sheets of cells, and `reading` leads those through the rest:
`regions` finds the tables on a sheet, `header` and `naming` say what their columns are, `groups` parts isotherms
that stand side by side, and `series` turns each into numbers in SI. `datasets` sorts those by fluid and property.
"""
