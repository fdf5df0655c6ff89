"""One archive with the database and the documents, which any later release restores on either database."""
