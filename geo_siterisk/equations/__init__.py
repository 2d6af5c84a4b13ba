"""One cited, pure function per published equation."""
