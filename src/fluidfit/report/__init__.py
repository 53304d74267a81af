"""Documents, tables and figures as data, and the code that renders and exports them."""
