"""Binary mixtures: from data sets to points with a mole fraction x1 and both pure liquids, and on to their forms."""
