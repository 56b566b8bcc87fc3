"""From a column of counts, totals or rates, and the times beside it, to one count for each slot."""
