"""The one error that users are meant to see."""


class JobError(ValueError):
    """The job cannot be done as asked. The message names the cause and the cure."""
