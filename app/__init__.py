"""How it is reached: routes, commands, file formats, workers, the web page and examples."""
