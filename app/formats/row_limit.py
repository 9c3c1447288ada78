"""A row costs the same to hold however short it is, so a file's size sets how many it may have."""

from models.errors import TooLargeError

ROWS_OF_ANY_LENGTH = 20_000
# Less than any position, track and speed take.
LEAST_MEAN_LENGTH = 12


def check_rows(count: int, characters: int, what: str) -> None:
    if count > max(ROWS_OF_ANY_LENGTH, characters / LEAST_MEAN_LENGTH):
        raise TooLargeError(
            f"the file has over {ROWS_OF_ANY_LENGTH:,} {what} that average under "
            f"{LEAST_MEAN_LENGTH} characters, which is too short to describe aircraft"
        )
