"""Maps, plots and the HTML report, from a finished study."""
