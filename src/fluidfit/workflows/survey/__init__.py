"""The survey: a fit of every suitable data set in a folder, with no questions to the user."""
