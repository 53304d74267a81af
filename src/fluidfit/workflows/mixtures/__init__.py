"""Binary mixtures: from data sets to points that have a mole fraction x1 and both pure liquids."""
