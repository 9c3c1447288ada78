"""How it is solved: back ends, the native engine, clustering, dispatch and searches."""
