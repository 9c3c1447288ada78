"""Write the generated modules of the Python package."""

from scripts.client.modules import generated_modules

for path, source in generated_modules().items():
    path.write_text(source, encoding="utf-8")
    print(f"wrote {path}")
