"""The record of checks made before and after publication."""

from compliance.models.notices import Notice
from compliance.models.signoffs import Analysis, Commentary, LastLook, SignOff, Supervisor, SupervisorApproval

__all__ = ["Analysis", "Commentary", "LastLook", "Notice", "SignOff", "Supervisor", "SupervisorApproval"]
