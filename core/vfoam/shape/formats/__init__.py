"""One reader for each mesh format. Each takes the file's bytes and raises ValueError with the cause if they are bad."""
