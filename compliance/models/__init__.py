"""The record of checks made before and after publication."""

from compliance.models.alerts import Alert, AlertNote, AlertThresholds, MarketDay, Occurrence, Scan
from compliance.models.cases import Case, CaseEvent, Query, Scrutiny
from compliance.models.consultations import (
    TAKES_COMMENTS,
    UNDECIDED,
    Backtest,
    BacktestProgress,
    Comment,
    Consultation,
    ConsultationApproval,
    Draft,
    Stage,
)
from compliance.models.corrections import CorrectedRun, Correction
from compliance.models.notices import Notice
from compliance.models.outbox import Message
from compliance.models.policy import Policy
from compliance.models.reviews import AdvanceNotice, AnnualReview
from compliance.models.signoffs import Analysis, Commentary, LastLook, SignOff, Supervisor, SupervisorApproval
from compliance.models.sources import ContactNote, Credibility, Verification

__all__ = [
    "TAKES_COMMENTS",
    "UNDECIDED",
    "AdvanceNotice",
    "Alert",
    "AlertNote",
    "AlertThresholds",
    "Analysis",
    "AnnualReview",
    "Backtest",
    "BacktestProgress",
    "Case",
    "CaseEvent",
    "Comment",
    "Commentary",
    "Consultation",
    "ConsultationApproval",
    "ContactNote",
    "CorrectedRun",
    "Correction",
    "Credibility",
    "Draft",
    "LastLook",
    "MarketDay",
    "Message",
    "Notice",
    "Occurrence",
    "Policy",
    "Query",
    "Scan",
    "Scrutiny",
    "SignOff",
    "Stage",
    "Supervisor",
    "SupervisorApproval",
    "Verification",
]
