"""The one error that users are meant to see."""


class JobError(ValueError):
    """The job cannot be done as asked. The message names the cause and the cure.

    Where other foam settings would work, `cure` holds them by key, such as {"fill": 0.2}.
    """

    def __init__(self, message: str, cure: dict[str, float] | None = None) -> None:
        super().__init__(message)
        self.cure = cure or {}


class NoRoom(JobError):
    """No fill would do: the shape is too small or too thin for foam."""
