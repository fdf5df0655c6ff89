"""All that is wrong with a file, gathered so that it can be mended in one go."""

from common.text import Refusal, Text, text

MOST = 200


class Faults:
    def __init__(self) -> None:
        self._found: list[tuple[int, Text]] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, row: int | None, column: str, cause: Text) -> None:
        self._count += 1
        if len(self._found) >= MOST:
            return
        if row and column:
            cause = text("Row {row}, column “{column}”: {cause}", row=str(row), column=column[:100], cause=cause)
        elif row:
            cause = text("Row {row}: {cause}", row=str(row), cause=cause)
        self._found.append((row or 0, cause))

    def reasons(self) -> list[Text]:
        reasons = [cause for _, cause in sorted(self._found, key=lambda found: found[0])]
        if self._count > MOST:
            reasons.append(text("Further errors, not listed: {count}.", count=self._count - MOST))
        return reasons

    def refuse(self) -> None:
        """Raises if anything was found."""
        if self._found:
            raise Refusal(*self.reasons())
