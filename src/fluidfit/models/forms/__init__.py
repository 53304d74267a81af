"""One file for each family of forms. A form in this folder is found by its name."""
