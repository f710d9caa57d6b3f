"""Plan production on given layouts: what to make, buy and stock, and in which sublots."""
