"""A finding as a revision stores it: one message that names the contract and the code, for commands to print."""

from common.findings import Finding
from common.text import Text, text


def packed(contract: str, finding: Finding) -> Text:
    return text("{contract} [{code}] {reason}", contract=contract, code=finding.code, reason=finding.reason)


def unpacked(remark: Text) -> tuple[str, Finding] | None:
    """The contract's number and the finding, unless it is a remark of another kind."""
    values = remark.values
    if values.keys() == {"contract", "code", "reason"} and isinstance(reason := values["reason"], Text):
        return str(values["contract"]), Finding(str(values["code"]), reason)
    return None


def plain(remark: Text) -> Text:
    """For a screen, which shows no codes."""
    if found := unpacked(remark):
        return text("{contract}: {reason}", contract=found[0], reason=found[1].reason)
    return remark
