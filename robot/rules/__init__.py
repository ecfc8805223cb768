"""From a rule file to a contest and its editions. No contest is named here: all of that is data."""
