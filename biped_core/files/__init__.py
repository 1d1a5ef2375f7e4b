"""Read users' files, with errors that give the line."""
