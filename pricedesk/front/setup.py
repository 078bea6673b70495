"""What a new desk needs before it can publish its first report."""

from typing import NamedTuple

from accounts.models import Role
from accounts.rights import Rights
from assessments.common.links import allowed_url
from assessments.core.catalogue import Catalogue
from assessments.methodologies import builtin_catalogue
from assessments.signoff.services.supervisors import MIN_SUPERVISORS, grants_of, supervisors_of
from assessments.submissions.models import Submission
from compliance.registers.models import Authorisation


class Step(NamedTuple):
    title: str
    why: str
    progress: str
    done: bool
    url: str


def first_steps(rights: Rights, catalogue: Catalogue) -> list[Step]:
    held = list(grants_of(Role.EDITOR).values_list("user", flat=True))
    directors, reporters = (grants_of(role).count() for role in (Role.DIRECTOR, Role.REPORTER))
    serving = max((supervisors_of(code).count() for code in catalogue.methodologies), default=0)
    users, data = allowed_url(rights, "user-new"), Submission.objects.exists()
    names = ", ".join(catalogue.versions(code)[-1].name for code in catalogue.methodologies)
    builtin = builtin_catalogue().methodologies
    as_shipped = set(builtin) <= set(catalogue.methodologies)
    return [
        Step(
            "Choose your markets",
            f"The desk works and publishes: {names}. Adopt a file of your own, and remove what is not yours.",
            "",
            not as_shipped or Submission.objects.filter(methodology__in=builtin).exists(),
            allowed_url(rights, "methodology-adopt"),
        ),
        Step(
            "Add a reporter",
            "Reporters enter market data and propose judgments. A small agency's admin may be one.",
            "",
            reporters > 0,
            users,
        ),
        Step(
            f"Add {MIN_SUPERVISORS} editors",
            "Editors decide on held deals and orders and agree judgments.",
            f"{len(held)} of {MIN_SUPERVISORS}",
            len(held) >= MIN_SUPERVISORS,
            users,
        ),
        Step(
            "Add the directors",
            "They approve supervisors: two of them must, if the agency has two.",
            "",
            directors > 0,
            users,
        ),
        Step(
            f"Appoint {MIN_SUPERVISORS} supervisors",
            "Nominate editors for a methodology. Once the directors approve, they can sign off its report.",
            f"{serving} of {MIN_SUPERVISORS}",
            serving >= MIN_SUPERVISORS,
            allowed_url(rights, "supervisors"),
        ),
        Step(
            "Authorise the assessors",
            "A director or compliance officer records their training and deputies, which the audit checks.",
            "",
            Authorisation.objects.exists(),
            allowed_url(rights, "register", "authorisations"),
        ),
        Step(
            "Bring in market data",
            "Upload deals, bids and offers, and the reference values that the formulas read.",
            "",
            data,
            allowed_url(rights, "upload"),
        ),
        Step(
            "Sign off the first day",
            "Clear its open items on the board. The report goes out when a supervisor signs the last region.",
            "",
            False,
            allowed_url(rights, "board"),
        ),
    ]
