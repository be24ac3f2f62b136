"""The workbench: local web pages over a workspace. Each journey is a folder with its routes, templates and words."""
