"""The record of checks made before and after publication."""

from compliance.models.alerts import Alert, AlertNote, AlertThresholds, MarketDay, Occurrence, Scan
from compliance.models.audits import Audit, AuditFinding, AuditPart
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
from compliance.models.registers import (
    ArchivedNote,
    Attestation,
    Authorisation,
    Complaint,
    ExternalAudit,
    Gift,
    Interest,
    Pressure,
    PriceQuery,
    SimulatedPrice,
    Simulation,
    SpotCheck,
)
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
    "ArchivedNote",
    "Attestation",
    "Audit",
    "AuditFinding",
    "AuditPart",
    "Authorisation",
    "Backtest",
    "BacktestProgress",
    "Case",
    "CaseEvent",
    "Comment",
    "Commentary",
    "Complaint",
    "Consultation",
    "ConsultationApproval",
    "ContactNote",
    "CorrectedRun",
    "Correction",
    "Credibility",
    "Draft",
    "ExternalAudit",
    "Gift",
    "Interest",
    "LastLook",
    "MarketDay",
    "Message",
    "Notice",
    "Occurrence",
    "Policy",
    "Pressure",
    "PriceQuery",
    "Query",
    "Scan",
    "Scrutiny",
    "SignOff",
    "SimulatedPrice",
    "Simulation",
    "SpotCheck",
    "Stage",
    "Supervisor",
    "SupervisorApproval",
    "Verification",
]
