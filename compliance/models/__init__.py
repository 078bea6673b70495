"""The record of checks made before and after publication."""

from compliance.models.cases import Case, CaseEvent, Query, Scrutiny
from compliance.models.corrections import CorrectedRun, Correction
from compliance.models.notices import Notice
from compliance.models.outbox import Message
from compliance.models.policy import Policy
from compliance.models.signoffs import Analysis, Commentary, LastLook, SignOff, Supervisor, SupervisorApproval
from compliance.models.sources import ContactNote, Credibility, Verification

__all__ = [
    "Analysis",
    "Case",
    "CaseEvent",
    "Commentary",
    "ContactNote",
    "CorrectedRun",
    "Correction",
    "Credibility",
    "LastLook",
    "Message",
    "Notice",
    "Policy",
    "Query",
    "Scrutiny",
    "SignOff",
    "Supervisor",
    "SupervisorApproval",
    "Verification",
]
