"""The worker behind `import deconflict`: the jobs of the service, over two pipes."""
