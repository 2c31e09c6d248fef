"""Findings put on prices, with the status that follows from them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from tariffbook.normalise.model import Finding, Price


def attach(
    prices: Sequence[Price], found: Mapping[int, Sequence[Finding]], checks: Collection[str]
) -> tuple[Price, ...]:
    """Give each price its findings by index, in place of what `checks` said of it before."""
    return tuple(
        _with_findings(price, tuple(found.get(index, ())), checks)
        if index in found or price.findings
        else price
        for index, price in enumerate(prices)
    )


def renewed(
    findings: tuple[Finding, ...], new: tuple[Finding, ...], checks: Collection[str]
) -> tuple[Finding, ...]:
    """The findings with `new` in place of what `checks` said before."""
    standing = [finding for finding in findings if finding.check not in checks or finding in new]
    return (*standing, *(finding for finding in dict.fromkeys(new) if finding not in findings))


def _with_findings(price: Price, new: tuple[Finding, ...], checks: Collection[str]) -> Price:
    findings = renewed(price.findings, new, checks)
    if findings == price.findings:
        return price
    status = price.status
    # A person who accepted a price despite a finding is not overruled by the same finding.
    if _blocks([finding for finding in new if finding not in price.findings]):
        status = "review"
    elif _blocks(price.findings) and not _blocks(findings):
        status = "accepted"
    return replace(price, findings=findings, status=status)


def _blocks(findings: Sequence[Finding]) -> bool:
    return any(finding.severity == "review" for finding in findings)
