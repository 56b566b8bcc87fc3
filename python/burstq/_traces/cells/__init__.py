"""Tables of cells, and what a cell or a name says: dates, decimals, roles and units."""
