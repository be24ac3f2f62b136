"""The one error that users see."""


class GearcatError(Exception):
    """A fault in the user's input or workspace. Its message names the file, the cause and what to do."""
