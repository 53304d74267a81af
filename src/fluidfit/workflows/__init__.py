"""Study files, claims and results: the one layer that joins the others."""
