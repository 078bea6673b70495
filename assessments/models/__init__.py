"""The record of market data and of what was made from it."""

from assessments.models.data import Amendment, Import, Submission, Value
from assessments.models.parties import Contact, Group, Membership, Party, SavedLayout, Suspension
from assessments.models.registers import Recusal
from assessments.models.rulebooks import Closure, MethodologyVersion
from assessments.models.rulings import Confirmation, DayClosure, Decision, Flag, GapClosure, Judgment, State
from assessments.models.runs import DayState, DealSummary, Price, Run

__all__ = [
    "Amendment",
    "Closure",
    "Confirmation",
    "Contact",
    "DayClosure",
    "DayState",
    "DealSummary",
    "Decision",
    "Flag",
    "GapClosure",
    "Group",
    "Import",
    "Judgment",
    "Membership",
    "MethodologyVersion",
    "Party",
    "Price",
    "Recusal",
    "Run",
    "SavedLayout",
    "State",
    "Submission",
    "Suspension",
    "Value",
]
