"""The shapes on which one aircraft goes round the others (Dudoit and others, 2022)."""
