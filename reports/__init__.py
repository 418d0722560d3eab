"""Page layouts, drawn as vector PDF at true scale."""
